// Package vault keeps named secrets in one file under one password.
//
// Argon2id turns the password into a key, which lives in locked memory. Each entry is a NaCl
// secretbox that holds its own name, and one more box, the seal, holds a hash of everything else in
// the file. So no entry can be moved, dropped or put back to an older value unnoticed.
//
// A [Vault] is an unlocked file, for editing. A [Lazy] is for readers: it asks for no password until
// a secret is needed. Both read the file afresh for each call. Writers take a lock and replace the
// file in one rename, so readers need no lock.
package vault
