// Prints, as JSON, the payload that each real client sends for each known type, with viem's digest.
import { ExactEvmScheme, UptoEvmScheme } from '@x402/evm'
import { BrowserProvider } from 'ethers'
import { ethers as ethers5 } from 'ethers5'
import { createWalletClient, custom, getTypesForEIP712Domain, hashTypedData, keccak256, toHex } from 'viem'
import { Web3 } from 'web3'

const [wallet, token, permit2, other] = process.argv.slice(2)
const chainId = 31337

let sent
const provider = {
  async request({ method, params }) {
    if (method === 'eth_chainId') return toHex(chainId)
    if (method === 'eth_accounts') return [wallet]
    if (method !== 'eth_signTypedData_v4') throw new Error(`unexpected ${method}`)
    sent = params[1]
    return `0x${'11'.repeat(64)}1b`
  },
}
const viem = createWalletClient({ account: wallet, transport: custom(provider) })
const signer6 = await new BrowserProvider(provider).getSigner()
const signer5 = new ethers5.providers.Web3Provider(provider).getSigner(wallet)
const web3 = new Web3(provider)
const withoutBigints = (value) => JSON.parse(JSON.stringify(value, (_, v) => (typeof v === 'bigint' ? `${v}` : v)))
const clients = {
  viem: (data) => viem.signTypedData(data),
  ethers6: (data) => signer6.signTypedData(data.domain, data.types, data.message),
  ethers5: (data) => signer5._signTypedData(data.domain, data.types, data.message),
  web3: (data) => web3.eth.signTypedData(wallet, withoutBigints(data)),
  'web3 with EIP712Domain': (data) =>
    clients.web3({ ...data, types: { ...data.types, EIP712Domain: getTypesForEIP712Domain(data) } }),
}

const struct = (list) => list.split(',').map((field) => ({ type: field.split(' ')[0], name: field.split(' ')[1] }))
const eip3009 = struct('address from,address to,uint256 value,uint256 validAfter,uint256 validBefore,bytes32 nonce')
const PermitDetails = struct('address token,uint160 amount,uint48 expiration,uint48 nonce')
const TokenPermissions = struct('address token,uint256 amount')

// Seeded numbers of every length, up to the type's largest.
let seed = keccak256('0x01')
const word = () => {
  seed = keccak256(seed)
  return seed
}
const uint = (bits) => BigInt(word()) >> BigInt(256 - bits + (Number(BigInt(word()) % 4n) * bits) / 4)
const details = () => ({ token, amount: uint(160), expiration: Number(uint(48)), nonce: Number(uint(48)) })
const permitted = () => ({ token, amount: uint(256) })

function samples(tokenDomain) {
  const onToken = (primaryType, fields, message) => ({
    domain: { ...tokenDomain, chainId, verifyingContract: token },
    types: { [primaryType]: fields },
    primaryType,
    message,
  })
  const onPermit2 = (primaryType, list, inner, message) => ({
    domain: { name: 'Permit2', chainId, verifyingContract: permit2 },
    types: { [primaryType]: struct(list), ...inner },
    primaryType,
    message: { ...message, spender: other },
  })
  const payment = { from: wallet, to: other, value: uint(256), validAfter: 0n, validBefore: uint(256), nonce: word() }
  const allowance = 'details,address spender,uint256 sigDeadline'
  const transfer = 'permitted,address spender,uint256 nonce,uint256 deadline'
  const [sigDeadline, once] = [uint(256), { nonce: uint(256), deadline: uint(256) }]
  const [single, batch] = [{ permitted: permitted() }, { permitted: [permitted(), permitted()] }]
  const permit = { owner: wallet, spender: other, value: 2n ** 256n - 1n, nonce: 0n, deadline: uint(256) }
  return [
    onToken('TransferWithAuthorization', eip3009, payment),
    onToken('ReceiveWithAuthorization', eip3009, payment),
    onToken('Permit', struct('address owner,address spender,uint256 value,uint256 nonce,uint256 deadline'), permit),
    onPermit2('PermitSingle', `PermitDetails ${allowance}`, { PermitDetails }, { details: details(), sigDeadline }),
    onPermit2('PermitBatch', `PermitDetails[] ${allowance}`, { PermitDetails }, { details: [details()], sigDeadline }),
    onPermit2('PermitTransferFrom', `TokenPermissions ${transfer}`, { TokenPermissions }, { ...single, ...once }),
    onPermit2('PermitBatchTransferFrom', `TokenPermissions[] ${transfer}`, { TokenPermissions }, { ...batch, ...once }),
  ]
}

const captured = []
async function capture(client, send, data) {
  const signature = await send(data)
  captured.push({ client, type: data.primaryType, payload: sent, digest: hashTypedData(data) })
  return signature
}

for (const domain of [{ name: 'USD Coin', version: '2' }, { name: 'USD₮0 "🐟"', salt: word() }, { name: '' }]) {
  for (const data of samples(domain)) {
    for (const [client, send] of Object.entries(clients)) await capture(client, send, data)
  }
}

const payer = { address: wallet, signTypedData: (data) => capture('x402', clients.viem, data) }
const price = { network: `eip155:${chainId}`, asset: token, amount: '10000', payTo: other, maxTimeoutSeconds: 60 }
for (const [Scheme, extra] of [
  [ExactEvmScheme, { name: 'USD Coin', version: '2' }],
  [ExactEvmScheme, { assetTransferMethod: 'permit2' }],
  [UptoEvmScheme, { assetTransferMethod: 'permit2', facilitatorAddress: token }],
]) {
  await new Scheme(payer).createPaymentPayload(2, { ...price, extra })
}

console.log(JSON.stringify(captured))
