import type { ChainConfig } from '../chain/types.js'
import { readIdl } from '../config/idl/file.js'
import type { Idl } from '../config/idl/idl.js'
import { tokensIn } from '../config/idl/standards.js'
import { chooseFile, DEFAULT_CONFIG_FILE } from '../config/load.js'
import { chainOfNetwork, NETWORK_FORMS } from '../config/starter.js'
import { listing, problemsIn, queryEntries, standardEntry } from './inspect/listing.js'
import { CONFIG_OPTION, command, UsageError } from './shared/command.js'
import { accountFrom, configFrom } from './shared/inputs.js'
import { pathFrom } from './shared/written-token.js'

function chainFrom(network: string | undefined, config: string | undefined): ChainConfig {
  if (network === undefined && (chooseFile(config) || process.env.VARA_WS)) return configFrom(config).chain
  const chain = chainOfNetwork(network ?? 'mainnet')
  if (!chain) throw new UsageError(`--network ${NETWORK_FORMS}.`)
  return chain
}

function entriesOffline(idl: Idl) {
  const standard = tokensIn(idl).slice(0, 1)
  return {
    entries: [...standard.map((token) => standardEntry(token, idl)), ...queryEntries(idl)],
    idl,
  }
}

export default command({
  help: `Usage: varagate inspect PROGRAM [--idl FILE] [--address ADDRESS]

Lists the queries of a program that could be a gate, each with the line to paste under \`tokens:\`.

      --idl FILE         The program's IDL, if it does not embed it. With no --address, no node is asked
  -a, --address ADDRESS  Also show what this account holds by each line
      --network NAME     mainnet, testnet or a node's URL. Default: the config's nodes, or else mainnet
  -c, --config FILE      Default: ${DEFAULT_CONFIG_FILE}`,
  options: {
    ...CONFIG_OPTION,
    idl: { type: 'string' },
    address: { type: 'string', short: 'a' },
    network: { type: 'string' },
  },
  arity: [1, 1],

  async run({ config, idl: file, address, network }, [id = '']) {
    const program = accountFrom(id)
    const account = address === undefined ? undefined : accountFrom(address)
    const given = file === undefined ? undefined : readIdl(file)
    const { entries, idl } =
      given && !account
        ? entriesOffline(given)
        : await (await import('./inspect/on-chain.js')).entriesOnChain(
            chainFrom(network, config),
            program,
            given,
            account,
          )

    if (entries.length > 0)
      console.log(listing(entries, program, file && pathFrom(config ?? DEFAULT_CONFIG_FILE, file)))
    else if (idl) console.log('# None of its queries can be a gate.')
    if (!idl) console.error('The program embeds no IDL. To list its other queries, give the file with --idl.')
    for (const problem of problemsIn(idl ?? [])) console.error(problem)
    return idl || entries.length > 0 ? 0 : 1
  },
})
