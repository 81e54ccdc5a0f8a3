package uniswap

import (
	"math"
	"math/big"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

// The fee tiers of the V3 and V4 pools, in millionths.
const (
	Fee     = 500  // the deep pools
	ThinFee = 3000 // the pools of AddThinPools
)

const (
	depth    = 250_000_000 // dollars on each side of a deep pool
	lastTick = 887_220     // a multiple of both tick spacings
)

func tickSpacing(fee int) int { return fee / 50 }

func (d *Deployment) addLiquidity() {
	owner := d.chain.Accounts[0]
	balance := d.chain.Balance(owner)
	d.chain.Fund(owner, testchain.Ether("10000000"))
	d.chain.Send(d.WETH, testchain.Ether("1000000"), Pack("deposit()"))
	for _, token := range []common.Address{d.WETH, d.USDC, d.DAI} {
		if token != d.WETH {
			d.chain.Send(token, nil, Pack("mint(address,uint256)", owner, d.Dollars(token, 10*depth)))
		}
		for _, spender := range []common.Address{d.V2Router, d.positions, d.v4Liquidity} {
			d.chain.Send(token, nil, Pack("approve(address,uint256)", spender, Max(256)))
		}
	}
	for _, pair := range d.pairs() {
		a, b := sorted(pair[0], pair[1])
		d.chain.Send(d.V2Router, nil, Pack("addLiquidity(address,address,uint256,uint256,uint256,uint256,address,uint256)",
			a, b, d.Dollars(a, depth), d.Dollars(b, depth), 0, 0, owner, Max(256)))
		d.addV3Pool(a, b)
		d.addV4Pool(a, b, Fee, depth, -lastTick, lastTick)
	}
	d.addV4Pool(ETH, d.USDC, Fee, depth, -lastTick, lastTick)
	d.addV4Pool(ETH, d.DAI, Fee, depth, -lastTick, lastTick)
	d.chain.Fund(owner, balance)
}

// AddThinPools adds V4 pools at ThinFee that run dry after about 300 dollars, so that a larger swap
// is filled only in part.
func (d *Deployment) AddThinPools() {
	for _, pair := range d.pairs() {
		a, b := sorted(pair[0], pair[1])
		// Each tick is 0.01 % of the price.
		price, _ := new(big.Rat).SetFrac(d.Dollars(b, 1), d.Dollars(a, 1)).Float64()
		tick := int(math.Log(price)/math.Log(1.0001)) / 60 * 60
		d.addV4Pool(a, b, ThinFee, 10_000, tick-600, tick+600)
	}
}

func (d *Deployment) pairs() [][2]common.Address {
	return [][2]common.Address{{d.WETH, d.USDC}, {d.WETH, d.DAI}, {d.USDC, d.DAI}}
}

func (d *Deployment) addV3Pool(a, b common.Address) {
	d.chain.Send(d.positions, nil, Pack("createAndInitializePoolIfNecessary(address,address,uint24,uint160)", a, b, Fee, d.sqrtPrice(a, b)))
	d.Send(d.chain.Accounts[0], d.positions, nil, Pack("mint((address,address,uint24,int24,int24,uint256,uint256,uint256,uint256,address,uint256))",
		[]any{a, b, Fee, -lastTick, lastTick, d.Dollars(a, depth), d.Dollars(b, depth), 0, 0, d.chain.Accounts[0], Max(256)}))
}

// addV4Pool adds the liquidity that so many dollars on each side would give over all prices.
func (d *Deployment) addV4Pool(a, b common.Address, fee int, dollars int64, lower, upper int) {
	key := poolKey(a, b, fee)
	liquidity := new(big.Int).Mul(d.Dollars(a, dollars), d.Dollars(b, dollars))
	var value *big.Int
	if a == ETH {
		value = d.Dollars(ETH, 2*dollars) // the rest is refunded
	}
	d.chain.Send(d.PoolManager, nil, Pack("initialize("+poolKeyType+",uint160)", key, d.sqrtPrice(a, b)))
	d.chain.Send(d.v4Liquidity, value, Pack("modifyLiquidity("+poolKeyType+",(int24,int24,int256,bytes32),bytes)",
		key, []any{lower, upper, liquidity.Sqrt(liquidity), common.Hash{}}, []byte{}))
}

// sqrtPrice is the square root of b's units for one of a's, with 96 binary places.
func (d *Deployment) sqrtPrice(a, b common.Address) *big.Int {
	price := new(big.Int).Lsh(d.Dollars(b, 1), 192)
	return price.Sqrt(price.Quo(price, d.Dollars(a, 1)))
}

func sorted(a, b common.Address) (common.Address, common.Address) {
	if a.Cmp(b) > 0 {
		return b, a
	}
	return a, b
}
