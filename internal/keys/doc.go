// Package keys opens the key that a URI names.
//
// [Open] gives a secp256k1 [Key], which signs permits or transactions. [OpenApprover] gives the P-256
// approval key. Each kind of URI is one file here and one row in a table; docs/keys.md describes them.
//
// What holds for every backend:
//
//   - Opening never makes a lasting key, so a lost one is an error and not a new identity. Keys are
//     made by [Generate] and [GenerateApprover], which never overwrite.
//   - No backend stands in for another.
//   - A signature is verified before it is returned, and a call returns when its context ends.
//   - A URI may hold a PIN, so no error quotes one whole, or quotes a part that was not understood.
package keys
