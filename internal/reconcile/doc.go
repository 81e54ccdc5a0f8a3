// Package reconcile compares the ledger with the wallet's ActionExecuted events.
//
// The wallet executes only what its signer's key has signed, and Fishnet records each permit before
// its signature leaves the process. So an execution that matches no record means that someone else has
// the key, or that the ledger has lost records. [Run] compares a range of blocks both ways, and
// [Watch] follows new blocks for the running server.
package reconcile
