// Finds the facts of a denial in viem's error.
import { BaseError, createWalletClient, getAddress, http, parseEther, RpcRequestError } from 'viem'

const client = createWalletClient({ transport: http(process.env.RPC_URL) })
const [account] = await client.getAddresses()
const to = getAddress(process.env.RECIPIENT ?? '')

try {
  await client.sendTransaction({ account, chain: null, to, value: parseEther('1') })
} catch (error) {
  const cause = error instanceof BaseError && error.walk((e) => e instanceof RpcRequestError)
  if (!(cause instanceof RpcRequestError) || cause.code !== -32003) throw error
  const denial = /** @type {{ limit?: string, reason?: string, retry_after_seconds?: number }} */ (cause.data ?? {})
  console.log(`${denial.limit}: ${denial.reason}`)
  console.log(denial.retry_after_seconds ? `try again in ${denial.retry_after_seconds} s` : 'waiting will not help')
}
