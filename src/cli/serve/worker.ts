// The entry point of one worker process.
import { createBirpc } from 'birpc'
import pLimit from 'p-limit'
import { createLog } from '../../common/log.js'
import type { Config } from '../../config/schema/index.js'
import { type RunningGateway, runGateway } from '../../gateway.js'
import type { PrimaryCalls, WorkerCalls } from './calls.js'
import { logStrayOutput } from './stray-output.js'
import { tuneProcess } from './tuning.js'

const log = createLog('info')
logStrayOutput(log)
const tuning = tuneProcess()

const inTurn = pLimit(1)
let gateway: RunningGateway | undefined

async function apply(config: Config): Promise<string> {
  log.level = config.log.level
  if (gateway) await gateway.reload(config)
  else gateway = await runGateway(config, { log, serveMetrics: false, ...tuning })
  return gateway.url
}

async function stop(): Promise<void> {
  await gateway?.close()
  process.exit(0)
}

const primary = createBirpc<PrimaryCalls, WorkerCalls>(
  {
    apply: (config) => inTurn(apply, config),
    samples: async () => gateway?.metrics?.getMetricsAsJSON() ?? [],
  },
  {
    post: (message) => process.send?.(message),
    on: (receive) => process.on('message', receive),
    eventNames: ['loaded'],
  },
)

// A terminal or a service manager signals the whole group. The primary decides what follows.
for (const signal of ['SIGINT', 'SIGHUP']) process.on(signal, () => {})
process.on('SIGTERM', () => inTurn(stop))
void primary.loaded()
