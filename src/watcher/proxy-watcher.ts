import type { ProxiesReading } from '../chain/types.js'
import { parseAddress } from '../common/address.js'
import { Loop } from '../common/async.js'
import type { SessionContext } from '../session/context.js'
import { acceptedKinds, kindsHeld, removalOf, sinceOf } from '../session/proxies.js'
import { sessionEndOf } from '../session/renew.js'
import type { KeyRecord } from '../store/keys/records.js'
import type { Delegation } from '../store/proxied.js'

const LOOK_EVERY = 500
const CLAIM_FOR = 10_000

export interface ProxyReports {
  failed(error: unknown): void
  ended(delegation: Delegation, counts: { sessions: number; keys: number }): void
}

/**
 * Ends the sessions and keys of proxies that were removed. A removal need emit no event that names the
 * account, so each block has all of their accounts read, in one call, by the replica that claims it first.
 */
export class ProxyWatcher {
  readonly #loop: Loop
  #height = 0
  /** Whether this replica owes a check. A failed one ends nothing, and stays owed. */
  #isOwed = false

  constructor(
    private readonly context: () => SessionContext,
    private readonly reports: ProxyReports,
  ) {
    this.#loop = new Loop(LOOK_EVERY, () => this.#look(context()), reports.failed)
    context().chain.events.on('head', this.#loop.wake)
  }

  /** For when the accepted kinds may have changed. */
  wake(): void {
    this.#isOwed = true
  }

  close(): void {
    void this.#loop.stop()
  }

  async #look(context: SessionContext): Promise<void> {
    const { config, chain, store } = context
    if (config.signIn.proxies.length === 0) return
    if (await recordInUse(context)) this.#isOwed = true
    const { height } = chain
    if (!config.session.watchChain || height === 0) return

    // One that is still failing claims nothing, which leaves the block to a replica that may not be.
    if (height !== this.#height)
      this.#isOwed ||= (await store.count(`proxies ${height}`, CLAIM_FOR)).count === 1
    this.#height = height
    if (this.#isOwed) this.#isOwed = ((await this.#check(context)) ?? height) < height
  }

  /** Resolves to the number of the block that was read, if there was anything to read. */
  async #check(context: SessionContext): Promise<number | undefined> {
    const keys = context.keys?.all().filter(({ proxy }) => proxy) ?? []
    const ofKeys = keys.flatMap(({ account, proxy }) => (proxy ? { account, signer: proxy.signer } : []))
    const all = [...(await context.proxied.delegations()), ...ofKeys]
    const delegations = [...new Map(all.map((one) => [one.account + one.signer, one])).values()]
    if (delegations.length === 0) return undefined

    const reading = await context.chain.proxiesOf([...new Set(all.map(({ account }) => account))])
    const lost = keys.filter((key) => hasLostProxy(context, key, reading))
    for (const delegation of delegations) await this.#endRemoved(delegation, reading, lost)
    return reading.block.number
  }

  async #endRemoved(delegation: Delegation, reading: ProxiesReading, lostKeys: KeyRecord[]): Promise<void> {
    // The context of this moment, since a reload may have come during the read.
    const context = this.context()
    const { config, proxied, revocations } = context
    const { account, signer } = delegation
    const height = reading.block.number
    const isAccepted = kindsHeld(reading, delegation, config.signIn.proxies).length > 0
    const open = isAccepted ? [] : await proxied.sids(delegation)
    const sids = open.filter((sid) => (sinceOf(sid) ?? 0) <= height)
    const keys = lostKeys.filter((key) => key.account === account && key.proxy?.signer === signer)

    const { ttl } = config.session
    const counts = { sessions: sids.length, keys: keys.length }
    const isNews = counts.sessions + counts.keys > 0
    const ended = isNews ? [removalOf(delegation), ...sids] : []
    await Promise.all(
      ended.map((sid) => revocations.revoke({ account, sid, until: Date.now() + ttl, height })),
    )
    if (keys.length > 0) await context.keys?.end(keys, ttl)
    if (!isAccepted) await proxied.remove(delegation, sids)
    if (isNews) this.reports.ended(delegation, counts)
  }
}

/** If the config lists none of its kinds, they all count, since a change of the config alone deletes no key. */
function hasLostProxy(
  context: SessionContext,
  { account, proxy }: KeyRecord,
  reading: ProxiesReading,
): boolean {
  if (!proxy || proxy.since > reading.block.number) return false
  const accepted = acceptedKinds(context, proxy.kinds)
  return kindsHeld(reading, { account, ...proxy }, accepted.length > 0 ? accepted : proxy.kinds).length === 0
}

/** True if the store had lost any of them. */
async function recordInUse(context: SessionContext): Promise<boolean> {
  const sessions = [...context.proxiedInUse.values()].flatMap((jwt) => {
    const signer = parseAddress(jwt.signer ?? '')
    if (!signer || context.revocations.ofSession(jwt.sid)) return []
    return { account: jwt.account, signer, sid: jwt.sid, endsAt: sessionEndOf(context, jwt) }
  })
  context.proxiedInUse.clear()
  return sessions.length > 0 && context.proxied.add(sessions)
}
