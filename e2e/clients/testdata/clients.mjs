// The same actions in each client's own idiom. Only how often they poll differs from their defaults.
//
// A step is {to, value} or {to, data} for a plain send, or {to, signature, args} for a contract call.
// `transact` sends each step without waiting for the one before, and then waits for them all.
import * as ethers6 from 'ethers'
import { ethers as ethers5 } from 'ethers5'
import * as viem from 'viem'
import { Web3 } from 'web3'

const poll = 200
const isSocket = (url) => url.startsWith('ws')
// web3.js needs a name for each parameter.
const named = (signature) => signature.replace(/(?<!\()(?=[,)])/g, (_, at) => ` p${at}`)
const abiOf = (step) => viem.parseAbi([`function ${named(step.signature)}`])
const nameOf = (step) => step.signature.split('(')[0]
const plain = ({ to, value, data }) => ({ to, ...(value && { value: BigInt(value) }), ...(data && { data }) })

async function inTurn(steps, send) {
  const sent = []
  for (const step of steps) sent.push(await send(step))
  return sent
}

async function viemClient(url) {
  // The query keeps viem from sharing one socket between orders.
  const transport = isSocket(url)
    ? viem.webSocket(`${url}?${crypto.randomUUID()}`, { reconnect: false })
    : viem.http(url)
  const bare = viem.createWalletClient({ transport })
  const [[account], id] = await Promise.all([bare.getAddresses(), bare.getChainId()])
  const chain = viem.defineChain({ id, name: 'test', nativeCurrency: {}, rpcUrls: { default: { http: [] } } })
  const client = viem
    .createWalletClient({ account, chain, transport, pollingInterval: poll })
    .extend(viem.publicActions)

  const call = (step) => ({ abi: abiOf(step), functionName: nameOf(step), args: step.args })
  const send = (step) =>
    step.signature ? client.writeContract({ address: step.to, ...call(step) }) : client.sendTransaction(plain(step))
  const wait = async (hash) => {
    const receipt = await client.waitForTransactionReceipt({ hash })
    return { hash: receipt.transactionHash, ok: receipt.status === 'success', logs: receipt.logs.length }
  }
  return {
    transact: async (steps) => Promise.all((await inTurn(steps, send)).map(wait)),
    wait,
    sign: (typed) => client.signTypedData(typed),
    prepared: async (step) => wait(await client.sendTransaction(await client.prepareTransactionRequest(plain(step)))),
    capabilities: () => client.getCapabilities({ chainId: id }),
    async sendCalls(steps, options) {
      const calls = steps.map((step) => (step.signature ? { to: step.to, ...call(step) } : plain(step)))
      return client.waitForCallsStatus(await client.sendCalls({ calls, ...options }))
    },
    subscribe: (address) =>
      Promise.all([
        new Promise((done, onError) => client.watchBlockNumber({ onBlockNumber: done, onError })),
        new Promise((done, onError) =>
          client.watchEvent({ address, onLogs: ([log]) => done(log.transactionHash), onError }),
        ),
      ]),
    close: async () => (await client.transport.getRpcClient?.())?.close(),
  }
}

// The two versions of ethers differ in little more than names.
function ethersClient(provider, signer, Contract, sign) {
  const send = (step) =>
    step.signature
      ? new Contract(step.to, [`function ${step.signature}`], signer)[nameOf(step)](...step.args)
      : signer.sendTransaction(plain(step))
  const summary = (r) => ({ hash: r.hash ?? r.transactionHash, ok: r.status === 1, logs: r.logs.length })
  return {
    transact: async (steps) => Promise.all((await inTurn(steps, send)).map((tx) => tx.wait().then(summary))),
    wait: async (hash) => summary(await (await provider.getTransaction(hash)).wait()),
    sign: ({ domain, types, message }) => sign.call(signer, domain, types, message),
    subscribe: (address) =>
      Promise.all([
        new Promise((done) => provider.on('block', done)),
        new Promise((done) => provider.on({ address }, (log) => done(log.transactionHash))),
      ]),
    close: () => (provider.destroy ? provider.destroy() : provider.removeAllListeners()),
  }
}

async function ethers6Client(url) {
  const provider = isSocket(url) ? new ethers6.WebSocketProvider(url) : new ethers6.JsonRpcProvider(url)
  if (!isSocket(url)) provider.pollingInterval = poll
  const signer = await provider.getSigner()
  return ethersClient(provider, signer, ethers6.Contract, signer.signTypedData)
}

function ethers5Client(url) {
  const { WebSocketProvider, JsonRpcProvider } = ethers5.providers
  const provider = isSocket(url) ? new WebSocketProvider(url) : new JsonRpcProvider(url)
  if (!isSocket(url)) provider.pollingInterval = poll
  const signer = provider.getSigner()
  return ethersClient(provider, signer, ethers5.Contract, signer._signTypedData)
}

async function web3Client(url) {
  const web3 = new Web3(url)
  web3.eth.transactionPollingInterval = poll
  const [from] = await web3.eth.getAccounts()

  const send = async (step) => {
    const sending = step.signature
      ? new web3.eth.Contract(abiOf(step), step.to).methods[nameOf(step)](...step.args).send({ from })
      : web3.eth.sendTransaction({ from, ...plain(step) })
    await new Promise((sent, failed) => sending.on('transactionHash', sent).catch(failed))
    return { sending }
  }
  const summary = (r) => ({ hash: r.transactionHash, ok: r.status === 1n, logs: r.logs.length })
  const first = async (subscription, pick) => {
    const events = await subscription
    return new Promise((done) => events.on('data', (event) => done(pick(event))))
  }
  return {
    transact: async (steps) => Promise.all((await inTurn(steps, send)).map(({ sending }) => sending.then(summary))),
    wait: async (hash) => summary(await web3.eth.getTransactionReceipt(hash)),
    sign: (typed) => web3.eth.signTypedData(from, typed),
    subscribe: (address) =>
      Promise.all([
        first(web3.eth.subscribe('newHeads'), (head) => head.number),
        first(web3.eth.subscribe('logs', { address }), (log) => log.transactionHash),
      ]),
    close: () => isSocket(url) && web3.provider.disconnect(),
  }
}

// Where docs/agents.md says that a denial's data is.
export const denialIn = {
  viem: (error) => error.walk?.((e) => e instanceof viem.RpcRequestError)?.data,
  ethers6: (error) => error.error?.data,
  ethers5: (error) => (error.response ? JSON.parse(error.response) : error).error?.data,
  web3: (error) => error.cause?.data,
}

export const connect = { viem: viemClient, ethers6: ethers6Client, ethers5: ethers5Client, web3: web3Client }
