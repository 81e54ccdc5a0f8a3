// Package control lets the audit and backup commands reach a store whether or not its server runs.
//
// Badger admits one process, so a running server answers on the unix socket control.sock in the data
// directory, which only its own user can open. Over it a command can read the store, have a checkpoint
// signed and take a backup. It cannot change a record. A stopped server's store, and PostgreSQL at any
// time, are simply opened. [Open] hides the difference.
//
// One connection carries one operation, as gob-encoded requests and replies (wire.go).
package control
