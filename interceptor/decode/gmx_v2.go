package decode

import (
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
)

// GMX V2's vaults on Arbitrum One, which outlive its routers.
var (
	gmxOrderVault      = common.HexToAddress("0x31eF83a530Fde1B38EE9A18093A333D8Bbbc40D5")
	gmxDepositVault    = common.HexToAddress("0xF89e77e8Dc11691C9e8757e84aaFbCD8A67d7A55")
	gmxWithdrawalVault = common.HexToAddress("0x0628D46b5D145f183AdB6Ef1f2c97eD1C4701C55")
)

const (
	gmxMarketSwap = iota
	gmxLimitSwap
	gmxMarketIncrease
	gmxLimitIncrease
	gmxMarketDecrease
	gmxLimitDecrease
	gmxStopLossDecrease
	_ // liquidation, which only keepers create
	gmxStopIncrease
)

// gmxV2 reads GMX V2's ExchangeRouter. An order does not say what it costs: funds are sent to the
// order vault first, and the next order, whoever makes it, takes what has arrived there.
type gmxV2 struct{}

func (gmxV2) decode(r *reading) {
	r.describe("GMX", "order")
	c := &gmxCall{reading: r, unsent: r.Value}
	c.call(r.Data)
	unclaimed := len(c.inVault) > 0
	// An unknown call, such as createDeposit, may be what uses the ETH and the other vaults.
	if unclaimed || r.understood() && (c.unsent.Sign() > 0 || c.fundsOtherVault) {
		r.pay(nobody)
	}
}

type gmxCall struct {
	*reading
	unsent          *big.Int // what is left of the value
	inVault         []Amount // sent to the order vault and not yet claimed by an order
	fundsOtherVault bool
}

// gmxLayout is where the fields are in one generation of createOrder.
type gmxLayout struct {
	cancellationReceiver bool
	numbers              int
}

func (c *gmxCall) call(data []byte) {
	switch selector, in := split(data); selector {
	case 0xac9650d8: // multicall(bytes[])
		c.multicall(in, 0, c.call)
	case 0x7d39aaf1, 0x53ead2d3: // sendWnt(receiver, amount), sendNativeToken(receiver, amount)
		sent := least(in.uint256(1), c.unsent)
		c.unsent = sub(c.unsent, sent)
		c.send(in.address(0), Native, sent)
	case 0xe6d66ac8: // sendTokens(token, receiver, amount)
		c.spend(in.token(0), in.uint256(2))
		c.send(in.address(1), in.token(0), in.uint256(2))
	case 0x4a393a41: // createOrder, as of 2023
		c.order(in.at(0), gmxLayout{false, 7}, common.Big1)
	case 0x083cfcee: // with a cancellation receiver
		c.order(in.at(0), gmxLayout{true, 7}, common.Big1)
	case 0x6996807b, 0xf59c48eb: // with validFromTime; and then with a data list
		c.order(in.at(0), gmxLayout{true, 8}, common.Big1)
	case 0xae99b046: // createTwapOrder(order, count, interval)
		// Whether size and fee are per part or in all is not published, so the worse is assumed.
		in.need(3)
		c.order(in.at(0), gmxLayout{true, 8}, most(in.uint256(1), common.Big1))
	case 0xdd5baad2: // updateOrder(key, sizeDeltaUsd, …)
		// The order's kind and collateral are not in the call, so any size counts as new and bare.
		in.need(7)
		c.claim(c.registry.wrapped)
		c.enlarge(in.uint256(1), nil)
	case 0x7489ec23: // cancelOrder(key)
		in.need(1)
	case 0xd59922b0: // makeExternalCalls(targets, calls, refundTokens, refundReceivers)
		receivers, n := in.list(3)
		for i := range n {
			c.step()
			c.pay(receivers.address(i))
		}
		c.unknown("makeExternalCalls has GMX make arbitrary calls")
	default:
		c.unknownFunction("GMX V2", data)
	}
}

func (c *gmxCall) send(to, token common.Address, raw *big.Int) {
	// A local chain is taken for a fork of Arbitrum, since no one else can have those addresses.
	usual := slices.Contains([]uint64{arbitrumOne, 31337, 1337}, c.registry.chainID)
	switch {
	case usual && (to == gmxDepositVault || to == gmxWithdrawalVault):
		c.fundsOtherVault = true
	case usual && to == gmxOrderVault, c.registry.chainID != arbitrumOne && to != nobody && to == c.orderVault():
		c.inVault = addAmount(c.inVault, token, raw)
	default:
		c.pay(to)
	}
}

func (c *gmxCall) orderVault() common.Address {
	handler := c.askAddress(c.To, 0xb5848305) // orderHandler()
	return c.askAddress(handler, 0x93845e46)  // orderVault()
}

// claim takes all of a token that is in the vault. ETH arrives there wrapped.
func (c *gmxCall) claim(token common.Address) (claimed []Amount) {
	c.inVault = slices.DeleteFunc(c.inVault, func(a Amount) bool {
		match := a.Token == token || a.Token == Native && token == c.registry.wrapped
		if match {
			claimed = append(claimed, a)
		}
		return match
	})
	return claimed
}

// collateral claims what an order puts to work: its token, less the fee if that is the same token.
func (c *gmxCall) collateral(token common.Address, fee *big.Int) (collateral []Amount) {
	for _, a := range c.claim(token) {
		if token == c.registry.wrapped {
			a.Raw, fee = excess(a.Raw, fee), excess(fee, a.Raw)
		}
		collateral = addAmount(collateral, a.Token, a.Raw)
	}
	return collateral
}

// order reads (addresses, numbers…, orderType, …), an order that is placed in so many parts.
func (c *gmxCall) order(in args, layout gmxLayout, parts *big.Int) {
	addresses, numbers, kind := in.at(0), in.from(1), in.uint8(1+layout.numbers)
	receiver, rest := addresses.address(0), 1
	c.pay(receiver)
	if layout.cancellationReceiver {
		c.payIfSet(addresses.address(1))
		rest++
	}
	c.payIfSet(addresses.address(rest))     // the callback contract, which is offered the unused fee
	c.payIfSet(addresses.address(rest + 1)) // the interface's fee collector
	token, fee := addresses.address(rest+3), new(big.Int).Mul(numbers.uint256(4), parts)

	switch kind {
	case gmxMarketSwap, gmxLimitSwap:
		out := Amount{c.swapOutput(token, addresses, rest+4), numbers.uint256(6)}
		if funds := c.collateral(token, fee); len(funds) > 0 {
			// ETH and WETH sent for one order are one amount.
			sold := funds[0]
			for _, more := range funds[1:] {
				sold.Raw = add(sold.Raw, more.Raw)
			}
			c.swap(Swap{MaxIn: sold, MinOut: out, Deferred: true}, receiver)
		}
	case gmxMarketIncrease, gmxLimitIncrease, gmxStopIncrease:
		c.enlarge(new(big.Int).Mul(numbers.uint256(0), parts), c.collateral(token, fee))
	case gmxMarketDecrease, gmxLimitDecrease, gmxStopLossDecrease:
	default:
		c.unknown("GMX order type %d is not known", kind)
	}
	c.claim(c.registry.wrapped) // the execution fee
}

// swapOutput follows token through the markets in word i, each of which trades its long token for
// its short one or the reverse. It is nobody until GMX's DataStore has said what they are.
func (c *gmxCall) swapOutput(token common.Address, addresses args, i int) common.Address {
	const longestPath = 8 // more than GMX accepts
	markets, n := addresses.list(i)
	if n > longestPath {
		return nobody
	}
	store := c.askAddress(c.To, 0x660d0d67) // dataStore()
	side := func(market []byte, name common.Hash) common.Address {
		return c.askAddress(store, 0x21f8a721, crypto.Keccak256Hash(market, name[:])) // getAddress(bytes32)
	}
	for j := range n {
		switch long, short := side(markets.word(j), gmxLongToken), side(markets.word(j), gmxShortToken); token {
		case nobody:
		case long:
			token = short
		case short:
			token = long
		default:
			token = nobody
		}
	}
	return token
}

var gmxLongToken, gmxShortToken = gmxKey("LONG_TOKEN"), gmxKey("SHORT_TOKEN")

// gmxKey is keccak256(abi.encode(name)).
func gmxKey(name string) common.Hash {
	offset, length := common.Hash{31: wordSize}, common.Hash{31: byte(len(name))}
	return crypto.Keccak256Hash(offset[:], length[:], common.RightPadBytes([]byte(name), wordSize))
}
