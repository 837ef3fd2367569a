import type { Purpose, Reading, ReadOptions } from '../chain/types.js'
import type { Account } from '../common/address.js'
import { formatAmount } from '../common/amount.js'
import { Refusal } from '../common/refusal.js'
import type { Access, Gates } from '../gates/gates.js'
import type { Holdings } from '../gates/rules.js'
import type { SessionContext } from './context.js'

export interface HoldingsReport {
  balance?: number
  threshold?: number
  decimals?: number
  holdings: Record<string, string>
}

/** The three numbers are for display. Nothing is ever decided by them. */
export function reportHoldings(gates: Gates, holdings: Holdings): HoldingsReport {
  const exact = Object.fromEntries([...holdings].map(([token, amount]) => [token, formatAmount(amount)]))
  const [first] = gates.rules.values()
  const held = first?.kind === 'token' ? holdings.get(first.token) : undefined
  if (first?.kind !== 'token' || !held) return { holdings: exact }
  const threshold = first.min ? Number(formatAmount(first.min)) : 0
  return { balance: Number(formatAmount(held)), threshold, decimals: held.places, holdings: exact }
}

export interface Qualification extends Reading {
  access: Access
}

/** Reads every token. One that no gate uses is only reported, so it is not waited for. */
export async function readHoldings(
  { chain, config, gates }: SessionContext,
  account: Account,
  options: Pick<ReadOptions, 'purpose' | 'isHasty'>,
): Promise<Reading> {
  const names = Object.keys(config.tokens)
  if (names.length === 0) return { block: undefined, holdings: new Map(), failures: new Map() }
  const optional = names.filter((name) => !gates.tokens.includes(name))
  return chain.read(account, config.tokens, { ...options, optional })
}

/** The same, but a token that is known to hang is waited for only if the others do not give `isEnough`. */
export async function readEnough(
  context: SessionContext,
  account: Account,
  purpose: Purpose,
  isEnough: (access: Access) => boolean,
): Promise<Reading> {
  const reading = await readHoldings(context, account, { purpose, isHasty: true })
  if (!reading.isCutShort) return reading
  const access = judgeReading(context, account, reading)
  return access.unsure.length === 0 || isEnough(access)
    ? reading
    : readHoldings(context, account, { purpose })
}

export function judgeReading(
  { gates, revocations }: SessionContext,
  account: Account,
  { holdings, block }: Reading,
): Access {
  const access = gates.judge(account, holdings)
  return block ? revocations.lessLostSince(account, access, block.number, gates.version) : access
}

/** Judges the gates, by a new read unless one is given. Throws unless the account may have a session. */
export async function qualify(
  context: SessionContext,
  account: Account,
  shortfallText?: string,
  given?: Reading,
): Promise<Qualification> {
  const { gates } = context
  const isEnough = (access: Access): boolean => access.gates.length > 0 || gates.admitAnyAccount
  const reading = given ?? (await readEnough(context, account, 'sign-in', isEnough))
  const access = judgeReading(context, account, reading)
  // A token that fails is no concern of `signed-in` routes. With no node at all, nothing is issued.
  const isJudged = access.unsure.length === 0 || reading.block !== undefined
  if (access.gates.length > 0 || (gates.admitAnyAccount && isJudged)) return { ...reading, access }

  if (access.unsure.length > 0) {
    const unread = gates.tokensOf(access.unsure).filter((token) => reading.failures.has(token))
    if (unread.length === 0) throw new Refusal('chain_unavailable', 'The node is behind the chain')
    throw new Refusal('chain_unavailable', `Token ${unread.join(', ')} could not be read from the chain`)
  }

  const requires = Object.fromEntries([...gates.rules.keys()].map((gate) => [gate, gates.describe([gate])]))
  throw new Refusal('insufficient_balance', shortfallText, {
    ...reportHoldings(gates, reading.holdings),
    requires,
    links: gates.linksOf([...gates.rules.keys()]),
  })
}
