// Sends $10 twice under one key, as after a time-out. The wallet pays once.
const key = crypto.randomUUID()
const tx = { to: process.env.RECIPIENT, value: '0xe35fa931a0000' }

for (const id of [1, 2]) {
  const response = await fetch(process.env.RPC_URL ?? '', {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', 'Idempotency-Key': key },
    body: JSON.stringify({ jsonrpc: '2.0', id, method: 'eth_sendTransaction', params: [tx] }),
  })
  const { result, error } = await response.json()
  console.log(result ?? error.message)
}
