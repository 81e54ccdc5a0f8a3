// Package upstream talks to the nodes of one chain.
//
// A [Pool] holds one node for each configured URL. [Pool.Exchange] sends a request to the best
// of them and moves on to the next when the answer is the node's failure and not the call's.
// It looks at the first 64 KiB of a reply to tell which; the rest is streamed unread.
//
//	address.go, dial.go       a URL's secrets; TCP, proxies and TLS
//	http.go, socket.go        the two transports, which keep their connections in links.go
//	reply.go, verdict.go      reading a reply's head, and judging it
//	node.go, monitor.go       what is known of each node: chain id, failures, lag
//	pool.go                   failover
//	calls.go, batch.go        decoded calls for the rest of Fishnet
//	filters.go                filters, which live on one node
//	subscription.go           eth_subscribe across reconnects; feed.go takes a node's pushes
//	follow.go, logs.go        a subscriber's place in the chain: polling, gaps and reorgs
//
// A URL usually holds an API key. So no error from the network or from a library leaves this
// package: each is replaced by a phrase from [describe]. Nodes are named by position, and the
// parts of the URL are masked in a node's own error replies.
package upstream
