import { EventEmitter } from 'node:events'
import type { Account } from '../common/address.js'
import { Loop } from '../common/async.js'
import { Refusal } from '../common/refusal.js'
import type { Access } from '../gates/gates.js'
import type { JwtSummary, Revocation, RevocationRequest, Stamp, Store } from '../store/store.js'
import { accessLeft, lessLostSince } from './access.js'
import type { VerifiedJwt } from './jwts.js'
import { idOf, KnownRevocations } from './known-revocations.js'

const POLL_EVERY = 500
const PRUNE_EVERY = 60_000
const RESTORE_AT_ONCE = 200

/** This process's copy of the store's revocations, so that checking a request needs no I/O. */
export class Revocations {
  /** `round` says that the watcher wants the JWTs in use reported again, or may have missed them. */
  readonly events = new EventEmitter<{ change: []; round: [] }>()

  readonly #known = new KnownRevocations()
  readonly endedUpTo: ReadonlyMap<Account, Stamp> = this.#known.endedUpTo

  #birth: Stamp = 0
  #round: string | undefined
  /** Revocations of JWTs stamped before this may have been lost before we could copy them. */
  #completeSince: Stamp | undefined
  #cursor: string | undefined
  /** Those that we hold and the store's log has yet to show. */
  readonly #missing = new Map<string, Revocation>()
  #prunedAt = Date.now()
  readonly #loop: Loop

  /** Resolves after the first attempt to load, whether or not the store answered. */
  static async load(store: Store): Promise<Revocations> {
    const revocations = new Revocations(store)
    await revocations.#loop.wake()
    return revocations
  }

  private constructor(private readonly store: Store) {
    const disconnected = (): void => {
      this.#round = undefined
    }
    this.#loop = new Loop(POLL_EVERY, () => this.#catchUp(), disconnected)
    store.events.on('revocation', this.#loop.wake)
    store.events.on('connect', disconnected).on('connect', this.#loop.wake)
  }

  get isLoaded(): boolean {
    return this.#completeSince !== undefined
  }

  /** What is left of a JWT: the JWT itself, unless it has lost something. */
  accessOf(jwt: VerifiedJwt): Access | Refusal {
    if (this.#completeSince === undefined) return new Refusal('store_unavailable')
    const { stamp } = jwt.privateClaim
    if (stamp < this.#completeSince || this.ofSession(jwt.sid)) return new Refusal('invalid_token')

    return accessLeft(jwt, this.#known.byAccount.get(jwt.account))
  }

  ofSession(sid: string): Revocation | undefined {
    return this.#known.bySession.get(sid)
  }

  /** Of an account that has just been read, if the watcher has read it at a later block. */
  lessLostSince(account: Account, read: Access, height: number, rules: string): Access {
    return lessLostSince(read, height, rules, this.#known.byAccount.get(account))
  }

  /** Those of its gates that have not been withdrawn for certain. */
  gatesLeft({ account, gates, stamp }: JwtSummary): readonly string[] {
    const covering = this.#known.byAccount.get(account)?.filter(({ upTo, held }) => stamp <= upTo && !held)
    return covering
      ? gates.filter((gate) => covering.every((one) => one.gates && !one.gates.includes(gate)))
      : gates
  }

  /** In force here when it resolves, and on the other replicas a moment later. */
  async revoke(request: RevocationRequest): Promise<void> {
    const revocation = await this.store.revoke(request)
    // Until it is read back from the log, the cursor cannot show that the store has lost it.
    if (this.#known.add(revocation)) this.#missing.set(idOf(revocation), revocation)
    this.events.emit('change')
  }

  close(): void {
    void this.#loop.stop()
  }

  async #catchUp(): Promise<void> {
    for (let more = true; more; ) {
      const page = await this.store.revocations(this.#cursor)
      if (page.birth !== this.#birth || (page.fromStart && this.#cursor !== undefined)) {
        for (const revocation of this.#known.all()) this.#missing.set(idOf(revocation), revocation)
      }
      for (const revocation of page.entries) {
        this.#known.add(revocation)
        this.#missing.delete(idOf(revocation))
      }
      if (page.birth !== this.#birth || page.round !== this.#round) this.events.emit('round')
      this.#round = page.round
      this.#birth = page.birth
      this.#cursor = page.cursor
      more = page.more
      if (page.entries.length > 0) this.events.emit('change')
    }
    this.#completeSince ??= this.#birth
    if (Date.now() - this.#prunedAt > PRUNE_EVERY) {
      this.#prunedAt = Date.now()
      this.#known.prune()
    }
    await this.#restoreSome()
  }

  /** Gives back to the store what it lost in a flush, a failover or a restore from backup. */
  async #restoreSome(): Promise<void> {
    const writes: Promise<unknown>[] = []
    for (const [id, revocation] of this.#missing) {
      if (writes.length === RESTORE_AT_ONCE) break
      if (revocation.until < Date.now()) this.#missing.delete(id)
      else writes.push(this.store.revoke(revocation).then(() => this.#missing.delete(id)))
    }
    await Promise.all(writes)
  }
}
