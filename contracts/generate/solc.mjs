// Compiles the Solidity files named as arguments, and prints solc's `contracts` output.
import { existsSync, readFileSync } from 'node:fs'
import solc from 'solc'

/** @type {(path: string) => string} */
const read = (path) => readFileSync(existsSync(path) ? path : `node_modules/${path}`, 'utf8')

const files = process.argv.slice(2)
const wanted = { '*': ['abi', 'evm.bytecode.object', 'evm.deployedBytecode.object'] }
const input = {
  language: 'Solidity',
  sources: Object.fromEntries(files.map((file) => [file, { content: read(file) }])),
  settings: {
    evmVersion: 'cancun',
    optimizer: { enabled: true, runs: 1000 },
    // Without the source hash, editing a comment leaves the code as it is.
    metadata: { bytecodeHash: 'none' },
    outputSelection: Object.fromEntries(files.map((file) => [file, wanted])),
  },
}

/** @type {{ errors?: { severity: string, formattedMessage: string }[], contracts: unknown }} */
const output = JSON.parse(
  solc.compile(JSON.stringify(input), { import: (/** @type {string} */ path) => ({ contents: read(path) }) }),
)
const errors = (output.errors ?? []).filter((problem) => problem.severity === 'error')
for (const error of errors) console.error(error.formattedMessage)
if (errors.length > 0) process.exitCode = 1
else console.log(JSON.stringify(output.contracts))
