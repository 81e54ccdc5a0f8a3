// Package frame reads and writes the JSON-RPC envelope without decoding what it carries.
//
// [Parse] checks a request in one pass and returns slices of it. The proxy never forwards those
// bytes as they came: it writes a new envelope with [AppendRequest], so a node cannot read another
// method than the proxy did. [Replies] goes the other way: it copies a node's replies, however
// large, and changes nothing but their ids.
package frame
