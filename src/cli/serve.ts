import { createLog } from '../common/log.js'
import { chooseFile } from '../config/load.js'
import { runGateway } from '../gateway.js'
import { runWorkers } from './serve/primary.js'
import { Reloader } from './serve/reloader.js'
import { logStrayOutput } from './serve/stray-output.js'
import { tuneProcess } from './serve/tuning.js'
import { CONFIG_HELP, CONFIG_OPTION, command } from './shared/command.js'
import { loadWithWarnings } from './shared/inputs.js'
import { stopSignal } from './shared/signals.js'

export default command({
  help: `Usage: varagate serve [--config FILE]

Runs the gateway. It reloads the config on SIGHUP and when the file changes, and on SIGTERM or
SIGINT lets requests finish and exits with 0.

${CONFIG_HELP}`,
  options: CONFIG_OPTION,

  async run({ config: named }) {
    const file = chooseFile(named)
    const { config, warnings, files } = loadWithWarnings(file)
    const log = createLog(config.log.level)
    logStrayOutput(log)
    const tuning = tuneProcess()
    for (const warning of warnings) log.warn(warning)

    const stopped = stopSignal()
    const starting = config.workers > 1 ? runWorkers(config, log) : runGateway(config, { log, ...tuning })
    const reloader = new Reloader(file, files, log, async (next) => (await starting).reload(next))
    const gateway = await starting
    log.info({ publicUrl: config.publicUrl }, `listening on ${gateway.url}`)

    log.info(`${await stopped}: letting requests finish`)
    reloader.stop()
    await gateway.close()
    return 0
  },
})
