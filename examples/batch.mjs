// Approves 25 USDC and swaps it for WETH, all or nothing.
import { createWalletClient, erc20Abi, getAddress, http, parseAbi, parseEther, parseUnits } from 'viem'
import { localhost } from 'viem/chains'

const [usdc, weth, router] = ['USDC', 'WETH', 'ROUTER'].map((name) => getAddress(process.env[name] ?? ''))
const client = createWalletClient({ chain: localhost, transport: http(process.env.RPC_URL) })
const [account] = await client.getAddresses()

const abi = parseAbi(['function exactInputSingle((address,address,uint24,address,uint256,uint256,uint160))'])
const [amountIn, minOut] = [parseUnits('25', 6), parseEther('0.00997')]
const { id } = await client.sendCalls({
  account,
  forceAtomic: true,
  calls: [
    { to: usdc, abi: erc20Abi, functionName: 'approve', args: [router, amountIn] },
    { to: router, abi, functionName: 'exactInputSingle', args: [[usdc, weth, 500, account, amountIn, minOut, 0n]] },
  ],
})
const { status } = await client.waitForCallsStatus({ id })
console.log(status)
