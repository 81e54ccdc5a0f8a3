// Reads a JSON list of permits on standard input. For each, prints viem's hash of the permit, and of
// a FishnetMessage that holds its calldataHash.
import { json } from 'node:stream/consumers'
import { hashTypedData } from 'viem/utils'

const types = {
  FishnetPermit: [
    { name: 'wallet', type: 'address' },
    { name: 'chainId', type: 'uint64' },
    { name: 'nonce', type: 'uint256' },
    { name: 'expiry', type: 'uint48' },
    { name: 'target', type: 'address' },
    { name: 'value', type: 'uint256' },
    { name: 'calldataHash', type: 'bytes32' },
    { name: 'policyHash', type: 'bytes32' },
  ],
  FishnetMessage: [{ name: 'hash', type: 'bytes32' }],
}

const digests = (await json(process.stdin)).map((permit) => {
  for (const field of ['chainId', 'nonce', 'expiry', 'value']) permit[field] = BigInt(permit[field])
  const domain = { name: 'Fishnet', version: '1', chainId: permit.chainId, verifyingContract: permit.wallet }
  return {
    permit: hashTypedData({ domain, types, primaryType: 'FishnetPermit', message: permit }),
    message: hashTypedData({ domain, types, primaryType: 'FishnetMessage', message: { hash: permit.calldataHash } }),
  }
})
console.log(JSON.stringify(digests))
