// Runs the JavaScript clients for all tests in one process. Each line of standard input is an order,
// and each line of standard output the answer to one. It ends with its input.
import { createInterface } from 'node:readline'
import { connect, denialIn } from './clients.mjs'

// Clients bury the JSON-RPC error at different depths.
function describe(client, error) {
  const found = { text: error.message ?? String(error), names: [], limit: denialIn[client]?.(error)?.limit }
  for (let e = error, depth = 0; e && depth < 8; e = e.cause ?? e.error ?? e.info?.error, depth++) {
    found.names.push(e.name)
    const { data } = typeof e.response === 'string' ? JSON.parse(e.response).error : e
    if (typeof data === 'string') found.data ??= data
  }
  return found
}

async function run({ client, url, action, args }) {
  if (client === 'seller') return (await import('./seller.mjs')).sell(url, ...args)
  const connection = await connect[client](url)
  try {
    return await connection[action](...args)
  } finally {
    await connection.close?.()
  }
}

// Closing a provider rejects its polls, which nobody awaits, and one test's broken socket must not end the others.
process.on('unhandledRejection', () => {})
process.on('uncaughtException', (error) => process.stderr.write(`${error.message}\n`))
console.warn = console.error = () => {} // the clients' own chatter

for await (const line of createInterface({ input: process.stdin })) {
  const order = JSON.parse(line)
  const answer = (fields) =>
    console.log(JSON.stringify({ id: order.id, ...fields }, (_, v) => (typeof v === 'bigint' ? `${v}` : v)))
  run(order).then(
    (result) => answer({ result }),
    (error) => answer({ error: describe(order.client, error) }),
  )
}
process.exit()
