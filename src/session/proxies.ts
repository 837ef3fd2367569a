// Signing for another account, as its Vara proxy.
import type { ProxiesReading } from '../chain/types.js'
import { type Account, parseAddress } from '../common/address.js'
import { Refusal } from '../common/refusal.js'
import type { KeyRecord } from '../store/keys/records.js'
import type { Delegation } from '../store/proxied.js'
import type { SessionContext } from './context.js'
import type { VerifiedJwt } from './jwts.js'
import { sharedProxies } from './shared-reads.js'

/** A proxy with a delay must announce each act, so that the owner can stop it. A sign-in cannot be. */
export const kindsHeld = (
  { proxies }: ProxiesReading,
  { account, signer }: Delegation,
  among: readonly string[],
): string[] =>
  (proxies.get(account) ?? []).flatMap(({ delegate, kind, delay }) =>
    delegate === signer && delay === 0 && among.includes(kind) ? kind : [],
  )

/** The accepted kinds of proxy that the signer is, and the number of the block that was read. */
async function readProxy(
  { config }: SessionContext,
  delegation: Delegation,
  read: () => Promise<ProxiesReading>,
): Promise<{ kinds: string[]; since: number }> {
  if (config.signIn.proxies.length === 0) return { kinds: [], since: Number.POSITIVE_INFINITY }
  const reading = await read().catch(() => {
    throw new Refusal('chain_unavailable', "The account's proxies could not be read from the chain")
  })
  return { kinds: kindsHeld(reading, delegation, config.signIn.proxies), since: reading.block.number }
}

/** The id under which a removal stands among the ended sessions, with the block that showed it. */
export const removalOf = ({ account, signer }: Delegation): string => `proxy-${account}-${signer}`

/** For a signature. */
export async function requireProxy(
  context: SessionContext,
  delegation: Delegation,
): Promise<NonNullable<KeyRecord['proxy']>> {
  const found = await readProxy(context, delegation, () => context.chain.proxiesOf([delegation.account]))
  // A node that lags must not undo a removal.
  const removedAt = context.revocations.ofSession(removalOf(delegation))?.height ?? 0
  if (found.kinds.length > 0 && found.since >= removedAt) return { signer: delegation.signer, ...found }
  const kinds = context.config.signIn.proxies.join(', ')
  throw new Refusal(
    'not_a_proxy',
    kinds
      ? `The signer is not a proxy of that account with no delay and of an accepted kind (${kinds})`
      : 'This gateway does not let a proxy sign for another account',
  )
}

const NO_LONGER = new Refusal('invalid_token', 'The signer is no longer a proxy of this account')

/** For a renewal. `signer` is an address, and `since` a block at which it was a proxy. */
export async function confirmProxy(
  context: SessionContext,
  account: Account,
  signer: string,
  since = 0,
): Promise<void> {
  const proxy = parseAddress(signer)
  const found =
    proxy && (await readProxy(context, { account, signer: proxy }, () => sharedProxies(context, account)))
  if (found?.kinds.length) return
  throw found && found.since < since
    ? new Refusal('chain_unavailable', 'The node is behind the chain')
    : NO_LONGER
}

/** Of the kinds that a key's proxy was when it made the key, those that the config still lists. */
export const acceptedKinds = ({ config }: SessionContext, kinds: string[]): string[] =>
  kinds.filter((kind) => config.signIn.proxies.some((accepted) => accepted === kind))

/** A key outlasts a change of the config, and works again when its proxy's kind is accepted again. */
export function requireAcceptedKind(context: SessionContext, { proxy }: KeyRecord): void {
  if (proxy && acceptedKinds(context, proxy.kinds).length === 0) throw NO_LONGER
}

/** A node that lags has not seen the proxy yet, so its session's id carries the block that had. */
export const proxiedSid = (sid: string, since: number): string => `${sid}.${since}`

export const sinceOf = (sid: string): number | undefined =>
  sid.includes('.') ? Number(sid.split('.')[1]) : undefined

/** Throws for a proxy's JWT if proxies are off, or if a release without them has renewed it and dropped its signer. */
export function requireKnownSigner({ config }: SessionContext, { signer, sid }: VerifiedJwt): void {
  if (signer ? config.signIn.proxies.length === 0 : sinceOf(sid) !== undefined)
    throw new Refusal('invalid_token')
}
