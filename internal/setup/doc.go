// Package setup takes a Fishnet from nothing to ready, and looks after it later. It is the logic of
// the commands init, deploy, check, agent and wallet.
//
// [Init] writes a directory of keys and configuration. [Open] gives a [Site]: that configuration
// with its vault, from which nodes and keys are reached. A Site deploys the wallet, checks
// everything, and makes the owner's calls. [VerifyWallet] is the one check that serve shares.
//
// Nodes are reached only through rpcproxy's pool, so no error holds a provider's URL. The
// configuration file is changed only through edit.go, which replaces it in one rename.
package setup
