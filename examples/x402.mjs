// Fetches the URL given as its argument, and pays in USDC if the server asks.
import { ExactEvmScheme } from '@x402/evm/exact/client'
import { wrapFetchWithPaymentFromConfig } from '@x402/fetch'
import { createWalletClient, http } from 'viem'
import { getChainId } from 'viem/actions'

const client = createWalletClient({ transport: http(process.env.RPC_URL) })
const [address] = await client.getAddresses()
const network = /** @type {const} */ (`eip155:${await getChainId(client)}`)

const payer = new ExactEvmScheme({
  address,
  signTypedData: (data) => client.signTypedData({ account: address, ...data }),
})
const fetchAndPay = wrapFetchWithPaymentFromConfig(fetch, {
  schemes: [{ network, client: payer }],
  spendControls: { allowedAssets: [{ network, asset: process.env.USDC ?? '' }] },
})

const response = await fetchAndPay(process.argv[2])
console.log(response.status, await response.text())
