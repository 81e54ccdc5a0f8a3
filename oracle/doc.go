// Package oracle gives the dollar price, decimals and symbol of tokens on one chain.
//
// A price comes from the first of these that has one: the peg (for stablecoins), the primary
// oracle, the fallback oracle, the operator's manual price. Otherwise the Quote is Unavailable and
// says why. There is no error to forget to check.
//
// The cache holds what the chain said (a sighting), not the Quote made from it. Every Quote is
// judged afresh from a sighting, the clock and the manual prices, so a cached price cannot outlive
// its staleness limit and an operator's edit needs no invalidation.
//
//	registry.go, routes.go   which feeds and pairs price a token
//	read.go, multicall.go    many view calls in one round trip
//	chainlink.go, supra.go   one oracle's answers to a price, which price.go judges
//	sequencer.go, token.go   the L2 uptime feed; decimals and symbols
//	sighting.go, cache.go    reading, remembering and sharing reads
//	quote.go                 the order of sources
//	watch.go, verify.go      pegs, alerts and start-up checks
package oracle
