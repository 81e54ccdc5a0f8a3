// Package simulate runs calls as the wallet, and reports what they really do to it.
//
// Amounts come from balances read before and after the calls, in the same simulated block, by
// contracts/BalanceProbe.sol. Transfer logs cannot be trusted for that: tokens may lie, and nodes
// keep the logs of reverted calls and omit those of SELFDESTRUCT. Logs only point at tokens and
// spenders that need reading, and name NFTs.
//
// There are two ways to run the calls. eth_simulateV1 (blocks.go) makes each a transaction from the
// wallet, and gives logs. Where the node lacks it, one eth_call (override.go) puts the probe in the
// wallet's place. That gives no logs, so it sees only the tokens, spenders and NFT ids that are
// watched or named in the calldata, and no Permit2 allowance.
//
// Neither way proves what a contract will do when mined: it can tell that it is being simulated.
package simulate
