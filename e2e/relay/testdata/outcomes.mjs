// Prints what viem and ethers make of each hash, as they do after a send: node outcomes.mjs URL HASH…
import { JsonRpcProvider } from 'ethers'
import { createPublicClient, http } from 'viem'

const [url, ...hashes] = process.argv.slice(2)
const viem = createPublicClient({ transport: http(url) })
const ethers = new JsonRpcProvider(url)
const outcomes = []
for (const hash of hashes) {
  const response = await ethers.getTransaction(hash)
  const receipt = await response.wait().catch((error) => error.receipt)
  outcomes.push({ viem: (await viem.waitForTransactionReceipt({ hash })).status, ethers: receipt.status })
}
ethers.destroy()
console.log(JSON.stringify(outcomes))
