package decode

import (
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"

	u "github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

var (
	ur10  = label("ur10", "0xEf1c6E67703c7BD7107eed8303Fbe6EC2554BF6B")
	ur12  = label("ur12", "0x3fC91A3afd70395Cd496C647d5a6CC9D4B2b7FAD")
	ur20  = label("ur20", "0x66a9893cC07D91D95644AEDD05D03f95e1dBA8Af")
	ur210 = label("ur210", "0x0000000000000000000000000000000000000210") // known by name only
	ur211 = label("ur211", "0x4C82D1fBFe28C977cBB58D8C7FF8FCF9F70a2cCA")
	ur22  = label("ur22", "0xCb640A86855f1A828c27241bA364348de28abe66")
	proxy = label("proxy", "0x02E5be68D46DAc0B524905bfF209cf47EE6dB2a9")
)

func step(code byte, input []byte) u.Step { return u.Step{Code: code, Input: input} }

func stepWithWord(s u.Step, i int, value *big.Int) u.Step {
	return step(s.Code, withWord(s.Input, i, value))
}

const sold = "takes 100 USDC; sells 100 USDC for 90 DAI"

var (
	sell       = u.V3ExactIn(u.Sender, 100, 90, true, usdc, dai)
	sellAndOwn = u.V3ExactIn(u.Router, 100, 0, true, usdc, weth)
	viaPair    = u.Execute(u.V3ExactIn(pair, 100, 0, true, dai, usdc), u.V2ExactIn(u.Sender, u.ContractBalance, 90, false, usdc, weth))
	signed     = u.Pack("executeSigned(bytes,bytes[],bytes32,bytes32,bool,bytes32,bytes,uint256)", []byte{0}, []any{sell.Input}, word, word, true, word, noBytes, 0)
	precisely  = u.Execute(sellAndOwn, step(0x07, u.Encode("address,address,uint256", weth, feeTo, int(25e14))), u.Unwrap(u.Sender, 90))
	bridge     = u.Encode("(address,address,address,address,uint256,uint256,uint256,address,uint32,uint32,uint32,bytes,bool)",
		[]any{wallet, thief, weth, weth, 5, 5, 10, u.ETH, 0, 0, 0, noBytes, true})
)

var universalTable = table{1, ur20, []example{
	{name: "V3 exact input", data: u.Execute(sell), want: sold},
	{name: "with no deadline", data: u.Pack("execute(bytes,bytes[])", []byte{0}, []any{sell.Input}), want: sold},
	{name: "V3 exact output", data: u.Execute(u.V3ExactOut(wallet, 90, 100, true, usdc, weth, dai)), want: "takes 100 USDC; pays up to 100 USDC for 90 DAI"},
	{name: "V2 exact input", data: u.Execute(u.V2ExactIn(thief, 100, 90, true, usdc, dai)), want: sold + " to thief; pays thief"},
	{name: "V2 exact output", data: u.Execute(u.V2ExactOut(wallet, 90, 100, true, usdc, dai)), want: "takes 100 USDC; pays up to 100 USDC for 90 DAI"},
	{name: "split legs add up", data: u.Execute(sell, u.V2ExactIn(wallet, 50, 40, true, usdc, weth, dai)), want: "takes 150 USDC; sells 150 USDC for 130 DAI"},
	{name: "a transfer from the sender can pay anyone", data: u.Execute(u.TransferFrom(usdc, thief, 7)), want: "takes 7 USDC; pays thief"},
	{name: "a batch's recipients are literal", data: u.Execute(step(0x0d, u.Encode("(address,address,uint160,address)[]", []any{[]any{wallet, u.Sender, 7, usdc}, []any{wallet, thief, 8, dai}}))),
		want: "takes 7 USDC; takes 8 DAI; pays " + u.Sender.Hex() + "; pays thief"},
	{name: "a permit can name any spender", data: u.Execute(step(0x0a, u.Encode(permitSingle+",bytes", allowance(usdc, thief, 7), noBytes))), want: "approves thief for 7 USDC"},
	{name: "an unknown command does not hide a later permit", data: u.Execute(step(0x1f, nil), u.SubPlan(step(0x03, u.Encode(permitBatch+",bytes", twoAllowances, noBytes)))),
		want: "undecoded; approves thief for 7 USDC; approves thief for all DAI"},
	{name: "checks take nothing", data: u.Execute(step(0x0e, make([]byte, 96)), step(0x13, make([]byte, 192))), want: ""},
	{name: "sub-plans spend from the same sender", data: u.Execute(u.SubPlan(u.SubPlan(sell))), want: sold},
	{name: "a command that may fail counts", data: u.Execute(sell.Optional()), want: sold},

	{name: "1.0 reads 0x21 as a swap", to: ur10, data: u.Execute(step(0x21, u.V3ExactOut(wallet, 90, 100, true, usdc, dai).Input)), want: "takes 100 USDC; pays up to 100 USDC for 90 DAI"},
	{name: "1.0 has no balance check", to: ur10, data: u.Execute(step(0x0e, make([]byte, 96))), want: "undecoded"},
	{name: "1.2 reads 0x40 as a swap", to: ur12, data: u.Execute(step(0x40, sell.Input)), want: sold},
	{name: "so does 2.0", data: u.Execute(step(0x40, sell.Input)), want: sold},
	{name: "2.1 reads it as a bridge deposit", to: ur211, value: 5, data: u.Execute(step(0x40, bridge)), want: "undecoded; takes 5 ETH; pays thief"},
	{name: "1.2 reads 0x10 as an NFT purchase", to: ur12, data: u.Execute(u.V4Swap(u.Settle(usdc, 7, true), u.TakeAll(usdc, 0))), want: "undecoded"},
	{name: "0x07 is unknown before 2.1.1", to: ur210, data: precisely, want: "undecoded; sells 100 USDC for 90 ETH"},
	{name: "and then is a portion", to: ur22, data: precisely, want: "takes 100 USDC; sells 100 USDC for 90 ETH; pays feeTo"},
	{name: "hop prices do not move the other fields", to: ur211, want: sold,
		data: u.Execute(step(0x00, u.Encode("address,uint256,uint256,bytes,bool,uint256[]", wallet, 100, 90, u.V3Path(usdc, dai), true, []int{1})))},
	{name: "executeSigned runs the same way", to: ur211, data: signed, want: sold},
	{name: "but not before 2.1", data: signed, want: "undecoded"},
	{name: "0x0f is in no release", to: ur22, data: u.Execute(step(0x0f, make([]byte, 64))), want: "undecoded"},
	{name: "position commands are not decoded", data: u.Execute(step(0x11, nil), step(0x14, nil), step(0x12, u.Pack("collect((uint256,address,uint128,uint128))", []any{1, thief, 1, 1}))), want: "undecoded; pays thief"},

	{name: "the router's balance, paid by the user, has no bound", data: u.Execute(u.V3ExactIn(wallet, u.ContractBalance, 0, true, usdc, dai)), want: "undecoded"},
	{name: "a payerIsUser of 2 is not false", data: u.Execute(stepWithWord(sell, 4, big.NewInt(2))), want: "malformed"},
	{name: "upper bits of an address are not ignored", data: u.Execute(stepWithWord(sell, 0, flagged(wallet, 255))), want: "malformed"},
	{name: "a short input is not padded", data: u.Execute(step(0x02, u.TransferFrom(usdc, thief, 7).Input[:64]), sell), want: "malformed"},
	{name: "a sweep's minimum would be cut to 160 bits", data: u.Execute(sellAndOwn, u.Sweep(weth, wallet, bit(160))), want: "malformed"},
	{name: "a transfer of 0xEeee would not return the ETH", value: 5, data: u.Execute(u.Transfer(Native, wallet, 5)), want: "malformed"},
	{name: "every command needs an input", data: u.Pack("execute(bytes,bytes[])", []byte{0, 0}, []any{sell.Input}), want: "malformed"},

	{name: "the minimum may sit in the unwrap", data: u.Execute(sellAndOwn, u.Unwrap(u.Sender, 90)), want: "takes 100 USDC; sells 100 USDC for 90 ETH"},
	{name: "a fee is a payee and not a receiver", data: u.Execute(sellAndOwn, u.PayPortion(weth, feeTo, 25), u.Unwrap(u.Sender, 90)), want: "takes 100 USDC; sells 100 USDC for 90 ETH; pays feeTo"},
	{name: "a portion can be everything", data: u.Execute(sellAndOwn, u.PayPortion(weth, thief, 10_000), u.Sweep(weth, wallet, 0)), want: "takes 100 USDC; sells 100 USDC for 0 WETH to thief; pays thief"},
	{name: "half to the wallet leaves half to anyone", data: u.Execute(sellAndOwn, u.PayPortion(weth, wallet, 5000)), want: "takes 100 USDC; sells 100 USDC for 0 WETH to ?; pays anyone"},
	{name: "a stated transfer leaves the surplus to anyone", data: u.Execute(sellAndOwn, u.Transfer(weth, wallet, 90)), want: "takes 100 USDC; sells 100 USDC for 90 WETH to ?; pays anyone"},
	{name: "a sweep names its recipient even with nothing to pay", data: u.Execute(u.Sweep(usdc, thief, 0)), want: "pays thief"},
	{name: "ETH in", value: 100, data: u.Execute(u.Wrap(u.Router, 100), u.V3ExactIn(wallet, 60, 50, false, weth, dai), u.V2ExactIn(wallet, 40, 30, false, weth, dai)), want: "takes 100 ETH; sells 100 ETH for 80 DAI"},
	{name: "ETH that is wrapped and not spent is anyone's", value: 100, data: u.Execute(u.Wrap(u.Router, 100), u.V3ExactIn(wallet, 99, 90, false, weth, dai)), want: "takes 100 ETH; sells 99 ETH for 90 DAI; pays anyone"},
	{name: "ETH does not stand in for the user's WETH", value: 100, data: u.Execute(u.V3ExactIn(wallet, 100, 90, true, weth, dai), u.Sweep(u.ETH, u.Sender, 0)), want: "takes 100 ETH; takes 100 WETH; sells 100 WETH for 90 DAI"},
	{name: "exact output with a flat fee and a refund", value: 100, want: "takes 100 ETH; pays up to 100 ETH for 900 DAI; pays feeTo",
		data: u.Execute(u.Wrap(u.Router, u.ContractBalance), u.V3ExactOut(u.Router, 902, 100, false, weth, dai), u.Transfer(dai, feeTo, 2), u.Sweep(dai, u.Sender, 900), u.Unwrap(u.Sender, 0))},
	{name: "V3 may pay the next V2 pair", data: viaPair, want: "takes 100 DAI; sells 100 DAI for 90 WETH"},
	{name: "an amount of 0 means that the pair was paid", data: u.Execute(u.TransferFrom(usdc, pair, 100), u.V2ExactIn(wallet, 0, 90, true, usdc, weth)), want: "takes 100 USDC; sells 100 USDC for 90 WETH"},
	{name: "a stranger in the pair's place", data: u.Execute(u.V3ExactIn(thief, 100, 0, true, dai, usdc), u.V2ExactIn(wallet, 0, 90, false, usdc, weth)), want: "takes 100 DAI; sells 100 DAI for 0 USDC to thief; pays thief"},
	{name: "a pair that the next leg does not use", data: u.Execute(u.TransferFrom(usdc, pair, 100), u.V2ExactIn(wallet, 0, 90, false, usdc, dai)), want: "takes 100 USDC; pays pair"},
	{name: "a pair paid after its swap", data: u.Execute(u.V2ExactIn(wallet, 0, 90, false, usdc, weth), u.TransferFrom(usdc, pair, 100)), want: "takes 100 USDC; pays pair"},
	{name: "a pair paid ahead of an exact output", data: u.Execute(u.TransferFrom(usdc, pair, 100), u.V2ExactOut(wallet, 1, 1, true, usdc, weth)), want: "takes 101 USDC; pays up to 1 USDC for 1 WETH; pays pair"},
	{name: "a named router's pair is proved by its factory", to: ur210, data: viaPair, answers: Answers{}.told(pair, u.Pack("factory()"), ethereumV2), want: "takes 100 DAI; sells 100 DAI for 90 WETH"},
	{name: "which a stranger cannot just claim", to: ur210, answers: Answers{}.told(thief, u.Pack("factory()"), ethereumV2),
		data: u.Execute(u.TransferFrom(usdc, thief, 100), u.V2ExactIn(wallet, 0, 90, false, usdc, weth)), want: "takes 100 USDC; pays thief"},

	{name: "a small leg's minimum does not cover a large leg", data: u.Execute(u.V3ExactIn(wallet, 1, 1, true, usdc, dai), u.V3ExactIn(wallet, 999, 0, true, usdc, dai)), want: "takes 1000 USDC; sells 1000 USDC for 1 DAI"},
	{name: "nor does a small second hop's", data: u.Execute(sellAndOwn, u.V3ExactIn(wallet, 1, 90, false, weth, dai), u.Sweep(weth, wallet, 0)), want: sold + "; sells 100 USDC for 0 WETH"},
	{name: "one sweep's minimum counts once for two inputs", data: u.Execute(sellAndOwn, u.V3ExactIn(u.Router, 50, 0, true, dai, weth), u.Sweep(weth, wallet, 90)),
		want: "takes 100 USDC; takes 50 DAI; sells 100 USDC for 90 WETH; sells 50 DAI for 0 WETH"},
	{name: "wrapped ETH cannot make up a minimum", value: 90, data: u.Execute(u.Wrap(u.Router, 90), sellAndOwn, u.Sweep(weth, wallet, 90)), want: "takes 90 ETH; takes 100 USDC; sells 100 USDC for 0 WETH"},
	{name: "an exact output does not vouch for the leg after it", data: u.Execute(u.V3ExactOut(u.Router, 5, 100, true, usdc, weth), u.V3ExactIn(wallet, 5, 90, false, weth, dai)), want: "takes 100 USDC; sells 100 USDC for 0 DAI"},
	{name: "a whole leg cannot pass for a fee", data: u.Execute(u.V3ExactOut(u.Router, 1, 100, true, usdc, weth), u.TransferFrom(weth, u.Router, 50), u.Transfer(weth, feeTo, 1), u.Sweep(weth, wallet, 0)),
		want: "takes 100 USDC; takes 50 WETH; pays up to 100 USDC for 1 WETH to feeTo; pays feeTo"},
	{name: "a sub-plan that may fail keeps its minimum when alone", data: u.Execute(u.SubPlan(sell).Optional()), want: sold},
	{name: "but does not lend it to other legs", data: u.Execute(u.SubPlan(sell).Optional(), u.V3ExactIn(wallet, 100, 0, true, usdc, dai)), want: "takes 200 USDC; sells 200 USDC for 0 DAI"},
	{name: "a sweep that may fail may leave the funds", data: u.Execute(u.TransferFrom(usdc, u.Router, 7), u.SubPlan(u.Sweep(usdc, wallet, 8)).Optional()), want: "takes 7 USDC; pays anyone"},
	{name: "a V2 leg that may fail may leave them in the pair", data: u.Execute(u.TransferFrom(usdc, pair, 7), u.SubPlan(u.V2ExactIn(wallet, 0, 90, false, usdc, weth)).Optional()),
		want: "takes 7 USDC; sells 7 USDC for 90 WETH; pays pair"},
}}

func viaProxy(router common.Address, command u.Step) []byte {
	return u.Pack("execute(address,address,uint256,bytes,bytes[],uint256)", router, usdc, 100, []byte{command.Code}, []any{command.Input}, 0)
}

var swapProxyTable = table{1, proxy, []example{
	{name: "a known router runs the plan", data: viaProxy(ur211, u.V3ExactIn(wallet, u.ContractBalance, 90, false, usdc, dai)), want: sold},
	{name: "its sender is the proxy", data: viaProxy(ur211, u.V3ExactIn(u.Sender, 100, 90, false, usdc, dai)), want: sold + " to proxy; pays proxy"},
	{name: "any other router is a payee", data: viaProxy(thief, sell), want: "takes 100 USDC; pays thief"},
	{name: "it is not a router itself", data: u.Execute(sell), want: "undecoded"},
}}

func TestUniversalRouterCalls(t *testing.T) { universalTable.test(t) }
func TestSwapProxyCalls(t *testing.T)       { swapProxyTable.test(t) }
func FuzzUniversalRouter(f *testing.F)      { universalTable.fuzz(f) }
func FuzzSwapProxy(f *testing.F)            { swapProxyTable.fuzz(f) }
