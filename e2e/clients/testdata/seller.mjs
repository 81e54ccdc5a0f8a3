// An x402 server on loopback that sells one page. It verifies and settles with x402's own facilitator,
// straight on the node and from the node's first account.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { decodePaymentSignatureHeader, encodePaymentRequiredHeader, encodePaymentResponseHeader } from '@x402/core/http'
import { toFacilitatorEvmSigner } from '@x402/evm'
import { ExactEvmScheme } from '@x402/evm/exact/facilitator'
import { createWalletClient, http, publicActions } from 'viem'

export async function sell(node, asset, payTo) {
  const transport = http(node)
  const [address] = await createWalletClient({ transport }).getAddresses()
  const client = createWalletClient({ account: address, transport, pollingInterval: 100 }).extend(publicActions)
  const facilitator = new ExactEvmScheme(
    toFacilitatorEvmSigner({
      ...client,
      address,
      writeContract: (call) => client.writeContract({ ...call, chain: null }),
    }),
  )
  const network = `eip155:${await client.getChainId()}`

  // The path is the price, in base units.
  async function answer(request) {
    const extra = { name: 'USD Coin', version: '2' }
    const price = {
      scheme: 'exact',
      network,
      asset,
      amount: request.url.slice(1),
      payTo,
      maxTimeoutSeconds: 600,
      extra,
    }
    const header = request.headers['payment-signature']
    if (!header) {
      const required = { x402Version: 2, resource: { url: request.url }, accepts: [price] }
      return [402, { 'PAYMENT-REQUIRED': encodePaymentRequiredHeader(required) }, '']
    }
    const settled = await facilitator.settle(decodePaymentSignatureHeader(header), price)
    if (!settled.success) return [400, {}, JSON.stringify(settled)]
    return [200, { 'PAYMENT-RESPONSE': encodePaymentResponseHeader(settled) }, 'the paid page']
  }

  const server = createServer(async (request, response) => {
    const [status, headers, body] = await answer(request).catch((error) => [500, {}, error.message])
    response.writeHead(status, headers).end(body)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return `http://127.0.0.1:${server.address().port}`
}
