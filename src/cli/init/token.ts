import { readIdl } from '../../config/idl/file.js'
import { type Standard, type StandardToken, tokensIn } from '../../config/idl/standards.js'
import { choice, u256 } from '../../config/schema/values.js'
import { type Answers, chainOfNetwork, type TokenDetails } from '../../config/starter.js'
import { UsageError } from '../shared/command.js'
import { accountFrom } from '../shared/inputs.js'
import { nameFromSymbol, standardKeys } from '../shared/written-token.js'

interface TokenFlags {
  standard?: string
  service?: string
  id?: string
  idl?: string
  offline?: boolean
}

/** What the flags say of the token. */
export function wantedBy(flags: TokenFlags): Partial<StandardToken> {
  const standard = choice<Standard>(['vft', 'vnft', 'vmt']).optional().safeParse(flags.standard)
  const id = u256.optional().safeParse(flags.id)
  if (!standard.success) throw new UsageError('--standard is vft, vnft or vmt.')
  if (!id.success) throw new UsageError('--id is a whole number.')
  if (standard.data === 'vmt' && id.data === undefined) throw new UsageError('--standard vmt needs --id.')
  return { standard: standard.data, service: flags.service, id: id.data }
}

/** What the chain says of the token, or else what its IDL and the flags do. */
export async function detailsOf({ network, token }: Answers, flags: TokenFlags): Promise<TokenDetails> {
  const wanted = wantedBy(flags)
  const idl = flags.idl === undefined ? undefined : readIdl(flags.idl)
  const chain = flags.offline ? undefined : chainOfNetwork(network)
  const asked =
    chain && (await (await import('./ask-chain.js')).askChain(chain, accountFrom(token.trim()), idl, wanted))
  const found = asked ??
    (idl && tokensIn(idl, wanted)[0]) ?? { ...wanted, standard: wanted.standard ?? 'vft' }

  if (found.standard !== (wanted.standard ?? found.standard)) {
    throw new UsageError(`--standard is ${wanted.standard}, but the token is a ${found.standard}.`)
  }
  if (found.standard === 'vmt' && wanted.id === undefined) {
    throw new UsageError('The token is a vmt: say which of its ids counts, with --id.')
  }
  const name = nameFromSymbol(asked?.symbol)
  if (asked)
    console.log(`Found ${name ?? 'the token'}, a ${found.standard} with the service ${found.service}`)
  return { name, ...standardKeys({ ...found, id: wanted.id }), idl: flags.idl }
}
