import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { DEFAULT_CONFIG_FILE } from '../config/load.js'
import { configJsonSchema } from '../config/schema/index.js'
import { DEFAULT_KEY_FILE } from '../config/schema/session.js'
import { isNative, problemsOfStarter, SCHEMA_FILE, starterConfig } from '../config/starter.js'
import { ignorePrivateFiles } from './init/gitignore.js'
import { askMissing, SAMPLES } from './init/questions.js'
import { detailsOf, wantedBy } from './init/token.js'
import { CONFIG_OPTION, command, UsageError } from './shared/command.js'
import { writeKeyFile, writeNew } from './shared/key-file.js'
import { pathFrom } from './shared/written-token.js'

function refuse(problems: readonly string[]): void {
  if (problems.length > 0) throw new UsageError(problems.join('\n'))
}

export default command({
  help: `Usage: varagate init [options]

Writes a config, a signing key and the JSON Schema for editors, and never overwrites a file.
It lists the files that hold secrets in the .gitignore beside the config.
It asks you for what the options leave out; given --token and no terminal, it takes the defaults.
It asks the chain for the token's standard, service and symbol.

  --network NAME      mainnet (default), testnet or a node's ws:// or wss:// URL
  --token ID          The token's program id, or VARA
  --amount N          How much a user must hold (default ${SAMPLES.amount})
  --upstream URL      The site or API to protect (default ${SAMPLES.upstream})
  --kind NAME         api (default), or site, which is then sent the browser's own Host header
  --public-url URL    Where users will reach the gateway (default ${SAMPLES.publicUrl})
  --id N              Which token of a VMT, or one particular NFT
  --idl FILE          The program's IDL, if it needs one and does not embed it
  --service NAME      The token's Sails service, if it is not found
  --standard NAME     vft, vnft or vmt, for when the chain is not asked (default vft)
  --offline           Ask no node
  -c, --config FILE   Default: ${DEFAULT_CONFIG_FILE}`,
  options: {
    ...CONFIG_OPTION,
    network: { type: 'string' },
    token: { type: 'string' },
    amount: { type: 'string' },
    upstream: { type: 'string' },
    kind: { type: 'string' },
    'public-url': { type: 'string' },
    id: { type: 'string' },
    idl: { type: 'string' },
    service: { type: 'string' },
    standard: { type: 'string' },
    offline: { type: 'boolean' },
  },

  async run({ config: file = DEFAULT_CONFIG_FILE, 'public-url': publicUrl = SAMPLES.publicUrl, ...flags }) {
    if (existsSync(file)) throw new Error(`${file} exists already, and was left as it is.`)
    // A bad flag is refused before anything is asked.
    wantedBy(flags)
    refuse(problemsOfStarter({ ...SAMPLES, ...flags, publicUrl }))
    const answers = await askMissing({ ...flags, publicUrl })
    const details = isNative(answers.token) ? {} : await detailsOf(answers, flags)
    refuse(problemsOfStarter(answers, details))

    const key = join(dirname(file), DEFAULT_KEY_FILE)
    const schema = join(dirname(file), SCHEMA_FILE)
    const config = starterConfig(answers, { ...details, idl: details.idl && pathFrom(file, details.idl) })
    const report = (path: string, isNew: boolean): void => console.log(`${isNew ? 'Wrote' : 'Kept'} ${path}`)
    const gitignore = join(dirname(file), '.gitignore')
    if (ignorePrivateFiles(gitignore)) console.log(`Listed the files that hold secrets in ${gitignore}`)
    report(key, writeKeyFile(key))
    report(schema, writeNew(schema, `${JSON.stringify(configJsonSchema(), null, 2)}\n`))
    report(file, writeNew(file, config))

    const option = file === DEFAULT_CONFIG_FILE ? '' : ` --config ${file}`
    console.log(`\nNext:\n  varagate check --online${option}\n  varagate serve${option}`)
    return 0
  },
})
