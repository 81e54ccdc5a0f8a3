// Package permits describes what Fishnet signs.
//
// A [Permit] lets a FishnetWallet make one call. [Permit.Digest] is its EIP-712 hash, and a [Signer]
// turns that into the 65 bytes that the wallet's execute function checks. [MessageDigest] is the hash
// behind the wallet's ERC-1271 signatures. Both are bound to one wallet on one chain.
//
// An [Approver] is a second key, P-256 and usually in hardware, that signs first. Its [Proof] is
// checked by Fishnet and not by the chain. A proof carries the text that was signed, so anyone who
// knows the approver's public key can check it, with this package or with OpenSSL.
//
// The package holds no state and reads no clock: nonces, replay records and the time come from the
// caller.
package permits
