// Package audit is the append-only log of decisions, outcomes, policy changes and operator actions.
//
// Entries are the leaves of an RFC 6962 Merkle tree. [Append] adds one inside the caller's
// transaction, so a decision and its record are stored together or not at all. A [Key], kept
// outside the store, signs checkpoints: the size and root hash of the tree. Someone who can write
// the store but lacks the key cannot change a signed entry without [Verify] noticing. They can put
// back an older state, or drop the checkpoints, which only a checkpoint saved elsewhere reveals.
// [Prove] shows one entry to a third party, who checks it offline and learns nothing of the others.
//
// The keys in the store:
//
//	audit/head            the size of the tree and its right edge: all that Append reads
//	audit/entry/INDEX     an entry, as the exact bytes that were hashed
//	audit/hashes/INDEX    that entry's hash, then those of the subtrees that it completed
//	audit/checkpoint/KEY  the latest checkpoint signed by each key
package audit
