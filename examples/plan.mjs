// Reads the budget, and asks what each payment would cost before sending it.
import { JsonRpcProvider, parseEther, toQuantity } from 'ethers'

const provider = new JsonRpcProvider(process.env.RPC_URL)
const signer = await provider.getSigner()

const budget = await provider.send('fishnet_budget', [])
console.log(`$${budget.remaining_usd} left, and at most $${budget.max_tx_value_usd} at once`)

for (const ether of ['1', '0.004']) {
  const tx = { to: process.env.RECIPIENT, value: toQuantity(parseEther(ether)) }
  const preview = await provider.send('fishnet_preview', [tx])
  if (preview.allowed) {
    await (await signer.sendTransaction(tx)).wait()
    console.log(`paid $${preview.cost_usd}`)
  } else {
    console.log(`skipped: ${preview.reason}`)
  }
}
