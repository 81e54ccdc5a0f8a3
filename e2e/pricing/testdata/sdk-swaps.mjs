// Prints swaps that Uniswap's SDK builds for a full-range USDC/WETH pool, given as JSON.
import { createRequire } from 'node:module'

// The SDK's ES modules are made for bundlers, and do not load in Node.
const require = createRequire(import.meta.url)
const { CurrencyAmount, Ether, Percent, Token, TradeType, WETH9 } = require('@uniswap/sdk-core')
const { Pool, Route, SwapRouter, TickMath, Trade } = require('@uniswap/v3-sdk')

const given = JSON.parse(process.argv[2])
const usdc = new Token(given.chainId, given.usdc, 6)
const weth = new Token(given.chainId, given.weth, 18)
WETH9[given.chainId] = weth
const eth = Ether.onChain(given.chainId)

const { sqrtPrice, liquidity } = given
const tick = TickMath.getTickAtSqrtRatio(CurrencyAmount.fromRawAmount(usdc, sqrtPrice).quotient)
let pool = new Pool(usdc, weth, 500, sqrtPrice, liquidity, tick, [
  { index: -887220, liquidityGross: liquidity, liquidityNet: liquidity },
  { index: 887220, liquidityGross: liquidity, liquidityNet: `-${liquidity}` },
])

// Each swap is quoted on the pool as the one before leaves it.
async function swap(from, to, type, raw, bps = 50) {
  const amount = CurrencyAmount.fromRawAmount(type === TradeType.EXACT_INPUT ? from : to, raw)
  const trade = await Trade.fromRoute(new Route([pool], from, to), amount, type)
  const exactInput = type === TradeType.EXACT_INPUT
  ;[, pool] = await (exactInput ? pool.getOutputAmount(amount.wrapped) : pool.getInputAmount(amount.wrapped))
  return SwapRouter.swapCallParameters(trade, {
    slippageTolerance: new Percent(bps, 10_000),
    recipient: given.wallet,
    deadline: 2 ** 40,
  })
}

console.log(
  JSON.stringify({
    exactOutput: await swap(usdc, weth, TradeType.EXACT_OUTPUT, '10000000000000000'),
    exactInput: await swap(usdc, weth, TradeType.EXACT_INPUT, '50000000'),
    fromETH: await swap(eth, usdc, TradeType.EXACT_INPUT, '10000000000000000'),
    toETH: await swap(usdc, eth, TradeType.EXACT_INPUT, '20000000'),
    loose: await swap(usdc, weth, TradeType.EXACT_INPUT, '50000000', 100),
  }),
)
