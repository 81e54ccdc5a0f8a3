package uniswap

import "github.com/ethereum/go-ethereum/common"

// Step is a Universal Router command or a V4 action, with its input.
type Step struct {
	Code  byte
	Input []byte
}

// Optional sets the flag that lets a command fail.
func (s Step) Optional() Step { return Step{s.Code | 0x80, s.Input} }

func encodeSteps(steps []Step) (codes []byte, inputs [][]byte) {
	for _, step := range steps {
		codes, inputs = append(codes, step.Code), append(inputs, step.Input)
	}
	return codes, inputs
}

// Execute builds a call to a Universal Router.
func Execute(commands ...Step) []byte {
	codes, inputs := encodeSteps(commands)
	return Pack("execute(bytes,bytes[],uint256)", codes, inputs, Max(256))
}

// SubPlan nests commands.
func SubPlan(commands ...Step) Step {
	codes, inputs := encodeSteps(commands)
	return Step{0x21, Encode("bytes,bytes[]", codes, inputs)}
}

// V3ExactIn is V3_SWAP_EXACT_IN.
func V3ExactIn(to common.Address, amountIn, minOut any, payerIsUser bool, path ...common.Address) Step {
	return Step{0x00, Encode("address,uint256,uint256,bytes,bool", to, amountIn, minOut, V3Path(path...), payerIsUser)}
}

// V3ExactOut is V3_SWAP_EXACT_OUT.
func V3ExactOut(to common.Address, amountOut, maxIn any, payerIsUser bool, path ...common.Address) Step {
	return Step{0x01, Encode("address,uint256,uint256,bytes,bool", to, amountOut, maxIn, v3PathBackwards(path), payerIsUser)}
}

// V2ExactIn is V2_SWAP_EXACT_IN.
func V2ExactIn(to common.Address, amountIn, minOut any, payerIsUser bool, path ...common.Address) Step {
	return Step{0x08, Encode("address,uint256,uint256,address[],bool", to, amountIn, minOut, path, payerIsUser)}
}

// V2ExactOut is V2_SWAP_EXACT_OUT.
func V2ExactOut(to common.Address, amountOut, maxIn any, payerIsUser bool, path ...common.Address) Step {
	return Step{0x09, Encode("address,uint256,uint256,address[],bool", to, amountOut, maxIn, path, payerIsUser)}
}

// TransferFrom is PERMIT2_TRANSFER_FROM.
func TransferFrom(token, to common.Address, amount any) Step { return payment(0x02, token, to, amount) }

// Sweep is SWEEP.
func Sweep(token, to common.Address, minimum any) Step { return payment(0x04, token, to, minimum) }

// Transfer is TRANSFER.
func Transfer(token, to common.Address, amount any) Step { return payment(0x05, token, to, amount) }

// PayPortion is PAY_PORTION.
func PayPortion(token, to common.Address, bips any) Step { return payment(0x06, token, to, bips) }

// Wrap is WRAP_ETH.
func Wrap(to common.Address, amount any) Step {
	return Step{0x0b, Encode("address,uint256", to, amount)}
}

// Unwrap is UNWRAP_WETH.
func Unwrap(to common.Address, minimum any) Step {
	return Step{0x0c, Encode("address,uint256", to, minimum)}
}

func payment(code byte, token, to common.Address, amount any) Step {
	return Step{code, Encode("address,address,uint256", token, to, amount)}
}

// V4Swap is V4_SWAP. The builders below it make its actions, where an amount of 0 is the whole
// debt or credit.
func V4Swap(actions ...Step) Step { return Step{0x10, SubPlan(actions...).Input} }

// Settle is SETTLE.
func Settle(currency common.Address, amount any, payerIsUser bool) Step {
	return Step{0x0b, Encode("address,uint256,bool", currency, amount, payerIsUser)}
}

// SettleAll is SETTLE_ALL.
func SettleAll(currency common.Address, maximum any) Step {
	return Step{0x0c, Encode("address,uint256", currency, maximum)}
}

// Take is TAKE.
func Take(currency, to common.Address, amount any) Step { return payment(0x0e, currency, to, amount) }

// TakeAll is TAKE_ALL.
func TakeAll(currency common.Address, minimum any) Step {
	return Step{0x0f, Encode("address,uint256", currency, minimum)}
}

// TakePortion is TAKE_PORTION.
func TakePortion(currency, to common.Address, bips any) Step {
	return payment(0x10, currency, to, bips)
}

const (
	poolKeyType = "(address,address,uint24,int24,address)"
	pathKeyType = "(address,uint24,int24,address,bytes)"
)

func poolKey(a, b common.Address, fee int) []any {
	a, b = sorted(a, b)
	return []any{a, b, fee, tickSpacing(fee), common.Address{}}
}

// V4 builds V4's swap actions. Its zero value is for the deep pools on router 2.0.
type V4 struct {
	Thin      bool // use the pools of AddThinPools
	HopPrices bool // multi-hop swaps are laid out for 2.1.0 and later
}

func (v V4) fee() int {
	if v.Thin {
		return ThinFee
	}
	return Fee
}

// ExactInSingle is SWAP_EXACT_IN_SINGLE.
func (v V4) ExactInSingle(in, out common.Address, amountIn, minOut any) Step {
	return v.single(0x06, in, out, amountIn, minOut)
}

// ExactOutSingle is SWAP_EXACT_OUT_SINGLE.
func (v V4) ExactOutSingle(in, out common.Address, amountOut, maxIn any) Step {
	return v.single(0x08, in, out, amountOut, maxIn)
}

// ExactIn is SWAP_EXACT_IN.
func (v V4) ExactIn(amountIn, minOut any, path ...common.Address) Step {
	return v.multiHop(0x07, path[0], path[1:], amountIn, minOut)
}

// ExactOut is SWAP_EXACT_OUT.
func (v V4) ExactOut(amountOut, maxIn any, path ...common.Address) Step {
	return v.multiHop(0x09, path[len(path)-1], path[:len(path)-1], amountOut, maxIn)
}

func (v V4) single(code byte, in, out common.Address, amount, limit any) Step {
	return Step{code, Encode("("+poolKeyType+",bool,uint128,uint128,bytes)", []any{poolKey(in, out, v.fee()), in.Cmp(out) < 0, amount, limit, []byte{}})}
}

func (v V4) multiHop(code byte, currency common.Address, others []common.Address, amount, limit any) Step {
	var keys []any
	for _, other := range others {
		keys = append(keys, []any{other, v.fee(), tickSpacing(v.fee()), common.Address{}, []byte{}})
	}
	if v.HopPrices {
		return Step{code, Encode("(address,"+pathKeyType+"[],uint256[],uint128,uint128)", []any{currency, keys, []any{}, amount, limit})}
	}
	return Step{code, Encode("(address,"+pathKeyType+"[],uint128,uint128)", []any{currency, keys, amount, limit})}
}
