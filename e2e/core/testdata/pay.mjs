// Pays ETH and USDC, swaps and is denied, with the client that the first argument names.
import * as ethers from 'ethers'
import * as viem from 'viem'

const { RPC_URL, RECIPIENT, USDC, WETH, ROUTER } = process.env
const abi = [
  'function transfer(address to, uint256 amount) returns (bool)',
  'function approve(address spender, uint256 amount) returns (bool)',
  'function exactInputSingle((address tokenIn, address tokenOut, uint24 fee, address recipient, uint256 amountIn, uint256 amountOutMinimum, uint160 sqrtPriceLimitX96) params) payable returns (uint256)',
]

const clients = {
  async viem() {
    const client = viem
      .createWalletClient({ transport: viem.http(RPC_URL), pollingInterval: 50 })
      .extend(viem.publicActions)
    const [account] = await client.getAddresses()
    const wait = async (hash) => (await client.waitForTransactionReceipt({ hash })).status === 'success'
    return {
      account,
      pay: async (to, value) => wait(await client.sendTransaction({ account, chain: null, to, value })),
      call: async (address, functionName, ...args) =>
        wait(
          await client.writeContract({ account, chain: null, address, abi: viem.parseAbi(abi), functionName, args }),
        ),
    }
  },
  async ethers() {
    const signer = await new ethers.JsonRpcProvider(RPC_URL, undefined, { pollingInterval: 50 }).getSigner()
    const wait = async (sent) => (await sent.wait()).status === 1
    return {
      account: signer.address,
      pay: async (to, value) => wait(await signer.sendTransaction({ to, value })),
      call: async (address, name, ...args) => wait(await new ethers.Contract(address, abi, signer)[name](...args)),
    }
  },
}

const { account, pay, call } = await clients[process.argv[2]]()
const swap = {
  tokenIn: USDC,
  tokenOut: WETH,
  fee: Number(process.env.POOL_FEE),
  recipient: account,
  amountIn: 50_000_000n,
  amountOutMinimum: viem.parseEther('0.0199'),
  sqrtPriceLimitX96: 0n,
}
const succeeded = [
  await pay(RECIPIENT, viem.parseEther('0.004')),
  await call(USDC, 'transfer', RECIPIENT, 12_500_000n),
  await call(USDC, 'approve', ROUTER, swap.amountIn),
  await call(ROUTER, 'exactInputSingle', swap),
]
const denial = await pay(RECIPIENT, viem.parseEther('0.1')).catch((error) => error.message)
console.log(JSON.stringify({ account, succeeded, denial }))
