// Package rpcproxy is a JSON-RPC endpoint, over HTTP and WebSocket, in front of Ethereum nodes.
// It knows nothing of wallets: a [Handler] claims the methods that need more than passing on.
//
//	pool, _ := rpcproxy.NewPool(8453, urls, rpcproxy.PoolOptions{})
//	defer pool.Close()
//	server, _ := rpcproxy.NewServer(rpcproxy.Options{
//		Chains:       []rpcproxy.Chain{{ID: 8453, Pool: pool, Handler: wallet}},
//		Authenticate: agentForToken,
//	})
//	err := server.Serve(ctx, listener)
//
// A message takes the same way on both transports:
//
//	http.go, session.go   Host and Origin, the token, the size limit
//	message.go            framing and the agent's rate; nothing has run before these pass
//	methods.go            the table, which is closed: other methods never reach a node
//	call.go, batch.go     the Handler, then the chain's Pool
//	answer.go             the reply, streamed when it is large and never decoded
//
// Clients repeat a request after some errors, and a repeated send pays twice. So every refusal
// that invites a retry is made before any call has run, and a message with a send in it gets
// only errors that clients leave alone (errors.go). One client also repeats a send when its
// WebSocket drops; replay.go lets the Handler recognise that.
package rpcproxy
