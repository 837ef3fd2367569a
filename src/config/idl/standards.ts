// Vara's token standards as queries: from an IDL, or with none by their usual names and types.
import { attempt } from '../attempt.js'
import { ACCOUNT, describeQuery } from './arguments.js'
import { type HeaderIds, type Idl, type OfferedService, type Query, servicesNamed } from './idl.js'
import { Mismatch, mismatch } from './mismatch.js'
import { type Plan, planFor, queryNamed } from './plan.js'
import { describeType, type Type, UNIT, unsigned } from './types.js'

export const SERVICES = { vft: 'Vft', vnft: 'Vnft', vmt: 'Vmt' }

export type Standard = keyof typeof SERVICES

export interface StandardToken {
  standard: Standard
  id?: bigint
  service?: string
  decimals?: number
  sails?: HeaderIds
}

const AN_ACCOUNT: Type = { kind: 'account' }

function questionOf({ standard, id }: StandardToken): { method: string; args: string[] } {
  if (id === undefined) return { method: 'BalanceOf', args: [ACCOUNT] }
  return standard === 'vmt'
    ? { method: 'BalanceOf', args: [ACCOUNT, `${id}`] }
    : { method: 'OwnerOf', args: [`${id}`] }
}

/** Many tokens keep their decimals and symbol in a metadata service, apart from the balances. */
const metadataServices = (service: string): string[] => [
  ...new Set([service, `${service}Metadata`, 'VftMetadata']),
]

export const metadataByName = (service: string, method: string, result: Type): Query[] =>
  metadataServices(service).map((name) => ({
    name: `${name}.${method}`,
    route: { service: name, method },
    params: UNIT,
    result,
  }))

export function metadataInIdl(idl: Idl, service: string, method: string, result: Type): Query[] {
  const among = (services: Idl): Query[] =>
    services
      .flatMap((one) => one.query(method) ?? [])
      .filter(
        (query) => query.params.fields.length === 0 && describeType(query.result) === describeType(result),
      )
  const usual = among(metadataServices(service).flatMap((name) => servicesNamed(idl, name).slice(0, 1)))
  const anywhere = usual.length > 0 ? usual.slice(0, 1) : among(idl)
  return anywhere.length === 1 ? anywhere : []
}

export function planWithoutIdl(token: StandardToken): Plan {
  const { standard, sails, service = SERVICES[standard] } = token
  const { method, args } = questionOf(token)
  const query: Query = {
    name: sails ? `entry ${sails.entryId}` : `${service}.${method}`,
    route: sails ?? { service, method },
    params: {
      kind: 'struct',
      fields: args.map((arg) => ({ type: arg === ACCOUNT ? AN_ACCOUNT : unsigned(256) })),
    },
    result: method === 'OwnerOf' ? AN_ACCOUNT : unsigned(256),
  }
  return { ...planFor(query, { args }), decimals: metadataByName(service, 'Decimals', unsigned(8)) }
}

/** The standard that a service follows, whatever it is named. */
function standardOf(service: OfferedService): Standard | undefined {
  const balanceOf = service.signatureOf('BalanceOf')
  if (balanceOf?.params.length === 2) return 'vmt'
  if (service.signatureOf('OwnerOf') || service.name === SERVICES.vnft) return 'vnft'
  return balanceOf && 'vft'
}

function serviceOf(idl: Idl, { standard, service }: StandardToken): string {
  if (service !== undefined) return service
  if (servicesNamed(idl, SERVICES[standard]).length > 0) return SERVICES[standard]
  const names = idl.filter((one) => standardOf(one) === standard).map(({ name }) => name)
  if (names.length > 1)
    mismatch(
      ['service'],
      `several services could be the ${standard}; set \`service\` to one of ${names.join(', ')}`,
    )
  const other = idl.map(standardOf).find(Boolean)
  const fix = other ? `it is that of a ${other}` : '`varagate inspect` lists what else could be a gate'
  return names[0] ?? mismatch(['standard'], `the IDL has no service of a ${standard}; ${fix}`)
}

export function planFromIdl(idl: Idl, token: StandardToken): Plan {
  const service = serviceOf(idl, token)
  const { method, args } = questionOf(token)
  const query = queryNamed(idl, service, method, token.service === undefined ? 'standard' : 'service')
  let plan: Plan
  try {
    plan = planFor(query, { args })
  } catch (error) {
    if (!(error instanceof Mismatch)) throw error
    if (error.path.length === 2 && args[Number(error.path[1])] !== ACCOUNT) mismatch(['id'], error.message)
    mismatch(
      ['standard'],
      `${describeQuery(query)} is not that of a ${token.standard}; try another standard, or \`query\``,
    )
  }
  if (token.standard !== 'vft') return plan
  const decimals = metadataInIdl(idl, service, 'Decimals', unsigned(8))
  if (decimals.length === 0 && token.decimals === undefined) {
    mismatch(['decimals'], 'the IDL has no query for the decimals, so `decimals` is required')
  }
  return { ...plan, decimals }
}

/** A VMT can be tried with any id, and a VFT takes none. */
export const idFor = (standard: Standard, id: bigint | undefined): bigint | undefined =>
  ({ vft: undefined, vnft: id, vmt: id ?? 0n })[standard]

/** The standard tokens that an IDL's services could be read as: the wanted standard first, then the usual names. */
export function tokensIn(idl: Idl, wanted: Partial<StandardToken> = {}): StandardToken[] {
  const tokens = (wanted.service ? servicesNamed(idl, wanted.service) : idl).flatMap((service) => {
    const standard = standardOf(service)
    const token = standard && { standard, service: service.name, id: idFor(standard, wanted.id) }
    return token && attempt(() => planFromIdl(idl, { ...token, decimals: 0 })) ? token : []
  })
  const rank = ({ standard, service }: StandardToken): number =>
    2 * Number(standard === wanted.standard) + Number(service === SERVICES[standard])
  return tokens.sort((a, b) => rank(b) - rank(a))
}
