// Package decode reads calldata and says what the call can do to the wallet: the most that it can
// take, whom it approves, who is paid, and what it is promised in return.
//
// The caller is assumed to be hostile. So a decoder is chosen by chain and address before the
// selector is looked at, every amount is an upper bound, and one unknown inner call leaves the
// whole call undecoded.
//
// Decoding is pure. Where the calldata is not enough, as when a pool decides which token is spent,
// the result carries Questions. The caller puts them to a node and decodes again with the Answers;
// the third pass is always complete. Until then the result errs against the call, so it must not
// be used to refuse one while Questions are open.
//
// Each protocol is one file with one decoder, which reads arguments through args and reports to a
// reading. Routers that hold funds between steps also keep a flow, which follows those funds to
// find who ends up with them and joins the legs into Swaps.
package decode
