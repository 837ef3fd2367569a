import type { Account } from '../common/address.js'
import { CLOCK_MARGIN, type Revocation, type Stamp } from '../store/store.js'

export const idOf = ({ account, sid, gates, rules, held, upTo }: Revocation): string =>
  sid ?? `${account} ${upTo} ${gates} ${rules} ${held ? Object.entries(held).sort() : ''}`

/** Revocations in memory, by the session or the account that each is about. */
export class KnownRevocations {
  readonly bySession = new Map<string, Revocation>()
  readonly byAccount = new Map<Account, Revocation[]>()
  /** For each account whose sessions were all ended, the last stamp that this covers. */
  readonly endedUpTo = new Map<Account, Stamp>()

  /** Whether it was news. */
  add(revocation: Revocation): boolean {
    const { sid, account, gates, upTo } = revocation
    if (sid) {
      const isNews = !this.bySession.has(sid)
      this.bySession.set(sid, revocation)
      return isNews
    }
    if (!gates) this.endedUpTo.set(account, Math.max(this.endedUpTo.get(account) ?? 0, upTo))
    const known = this.byAccount.get(account) ?? []
    const others = known.filter((other) => idOf(other) !== idOf(revocation))
    this.byAccount.set(account, [...others, revocation])
    return others.length === known.length
  }

  *all(): Iterable<Revocation> {
    yield* this.bySession.values()
    for (const revocations of this.byAccount.values()) yield* revocations
  }

  /** Forgets those whose JWTs have all expired. */
  prune(): void {
    const now = Date.now()
    const isLive = ({ until }: Revocation): boolean => until + CLOCK_MARGIN > now
    for (const [sid, revocation] of this.bySession) if (!isLive(revocation)) this.bySession.delete(sid)
    for (const [account, revocations] of this.byAccount) {
      if (revocations.some(isLive)) this.byAccount.set(account, revocations.filter(isLive))
      else {
        this.byAccount.delete(account)
        this.endedUpTo.delete(account)
      }
    }
  }
}
