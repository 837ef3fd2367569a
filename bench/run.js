// npm run bench [-- CASE…] [--quick] [--minutes N, of the soak] [--only TEXT, in the name of a throughput set-up]
// What is measured runs on one core. This process, wrk, nginx, Redis and the chain share another.
import { cpus, totalmem } from 'node:os'
import { parseArgs } from 'node:util'
import { LOAD_CORE, pin } from './lib/machine.js'
import { inScope } from './lib/scope.js'

const CASES = [
  'throughput',
  'profile',
  'sign-in',
  'latency',
  'sessions',
  'jwt-cache',
  'websockets',
  'streams',
  'start-up',
  'large-config',
  'soak',
]

const options = {
  quick: { type: 'boolean' },
  only: { type: 'string' },
  minutes: { type: 'string', default: '30' },
}
const { values, positionals } = parseArgs({ options, allowPositionals: true })
const isUnderstood = positionals.every((name) => CASES.includes(name)) && values.minutes >= 4
if (!isUnderstood || process.platform !== 'linux' || cpus().length < 2) {
  console.error(
    `Usage: npm run bench -- [${CASES.join(' | ')}]… [--quick] [--minutes 4 or more] [--only TEXT]\nIt needs Linux and two cores.`,
  )
  process.exit(2)
}

pin(process.pid, LOAD_CORE)
console.log(
  `${cpus()[0].model}, ${cpus().length} cores, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`,
)
if (values.quick) console.log('A quick run shows only that the benchmarks work. Its figures mean little.')

for (const name of positionals.length > 0 ? positionals : CASES) {
  console.log(`\n## ${name}\n`)
  const { default: measure } = await import(`./cases/${name}.js`)
  await inScope((scope) => measure(scope, values))
}
