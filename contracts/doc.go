// Package contracts holds the Solidity source of FishnetWallet, its compiled artifact and its Go
// bindings. `make generate` rewrites the last two from the first.
package contracts
