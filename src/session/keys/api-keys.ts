import type { Account } from '../../common/address.js'
import { Loop } from '../../common/async.js'
import { growingCache } from '../../common/cache.js'
import type { Log } from '../../common/log.js'
import { Refusal } from '../../common/refusal.js'
import { deleteKeys } from '../../store/keys/delete.js'
import { idOf, isUnexpired, type KeyRecord, type KeyStore } from '../../store/keys/records.js'
import type { Store } from '../../store/store.js'
import type { Revocations } from '../revocations.js'
import { hashOf, isWellFormed } from './format.js'
import { KeyMirror } from './mirror.js'

const TIDY_EVERY = 10_000
/** However many unknown keys come, they make us read the store this often at most. */
const LOOK_AGAIN_AFTER = 1000
const RECOGNISED = 20_000

/** The API keys there are. */
export class ApiKeys {
  readonly mirror: KeyMirror
  /** Spares a key that is in use its two hashes. */
  readonly #recognised = growingCache<string>(RECOGNISED)
  readonly #unsavedUses = new Map<string, number>()
  #catchingUp: Promise<void>
  #lookedAgainAt = Number.NEGATIVE_INFINITY
  readonly #tidying: Loop

  constructor(
    private readonly keyStore: KeyStore,
    private readonly store: Store,
    private readonly revocations: Revocations,
    log: Pick<Log, 'warn'>,
  ) {
    this.mirror = new KeyMirror(keyStore)
    this.mirror.events.on('lost', (count) =>
      log.warn(`API keys are missing from the store, and no longer work: ${count}. Import a backup.`),
    )
    this.mirror.events.on('removed', () => revocations.events.emit('change'))
    this.#catchingUp = this.mirror.catchUp()
    // The store logs its own failures, and what was not saved is tried again.
    this.#tidying = new Loop(
      TIDY_EVERY,
      () => this.#tidy(),
      () => {},
    )
    store.events.on('revocation', this.#catchUp).on('connect', this.#catchUp)
  }

  /** The key with this id, if it has not expired and has been neither deleted nor revoked. */
  get(id: string): KeyRecord | undefined {
    const record = this.mirror.byId.get(id)
    return record && isUnexpired(record) && !this.#isRevoked(record) ? record : undefined
  }

  all(): KeyRecord[] {
    return [...this.mirror.byId.keys()].flatMap((id) => this.get(id) ?? [])
  }

  /** The record of a key that has been opened before, if it still works. */
  recognised(key: string): KeyRecord | undefined {
    return this.get(this.#recognised.get(key) ?? '')
  }

  /** The record of a key as a caller sent it. Throws unless the key works. */
  async open(key: string): Promise<KeyRecord> {
    if (!isWellFormed(key)) throw new Refusal('invalid_token', 'This API key is mistyped or cut short')
    const hash = hashOf(key)
    const record = await this.require(idOf(hash))
    if (record.hash !== hash) throw new Refusal('invalid_token')
    // A copy, since a slice of a header would keep the whole header alive.
    this.#recognised.set(Buffer.from(key).toString(), record.id)
    return record
  }

  /** The same by id. */
  async require(id: string): Promise<KeyRecord> {
    if (!this.mirror.knows(id)) {
      // It may have been made a moment ago, on another replica.
      if (performance.now() - this.#lookedAgainAt > LOOK_AGAIN_AFTER) {
        this.#lookedAgainAt = performance.now()
        this.#catchUp()
      }
      await this.#catchingUp
    }
    if (!this.mirror.knows(id) && !this.mirror.isCurrent) throw new Refusal('store_unavailable')
    const record = this.get(id)
    if (!record) throw new Refusal('invalid_token')
    return record
  }

  /** The account's keys as the store has them now, the oldest first. */
  async of(account: Account): Promise<KeyRecord[]> {
    await this.mirror.catchUp()
    if (!this.mirror.isCurrent) throw new Refusal('store_unavailable')
    const owned = [...this.mirror.byId.values()].filter((key) => key.account === account && this.get(key.id))
    const keys = await this.keyStore.withUses(owned.sort((a, b) => a.stamp - b.stamp))
    return keys.map((key) => ({ ...key, lastUsedAt: this.#unsavedUses.get(key.id) ?? key.lastUsedAt }))
  }

  async add(key: KeyRecord, max: number): Promise<void> {
    if (!(await this.keyStore.add(key, max))) {
      throw new Refusal('too_many_keys', `An account can have ${max} API keys; delete one first`)
    }
    await this.mirror.catchUp()
  }

  /** In force here when it resolves, and on the other replicas a moment later. */
  async delete(keys: KeyRecord[], ttl: number): Promise<void> {
    await deleteKeys(this.keyStore, this.store, keys, ttl)
    this.mirror.forget(keys.map(({ id }) => id))
  }

  /** The same for keys that must end even if the store cannot be written. It then follows when it can. */
  end(keys: KeyRecord[], ttl: number): Promise<void> {
    return this.delete(keys, ttl).catch(() => this.#condemn(keys))
  }

  noteUse({ id }: KeyRecord): void {
    this.#unsavedUses.set(id, Date.now())
  }

  async close(): Promise<void> {
    this.store.events.off('revocation', this.#catchUp).off('connect', this.#catchUp)
    await this.#tidying.wake()
    await Promise.all([this.#tidying.stop(), this.mirror.close()])
  }

  readonly #catchUp = (): void => {
    this.#catchingUp = this.mirror.catchUp()
  }

  /** The `varagate revoke` of a release without keys only ends sessions, and that for a while. */
  #isRevoked({ account, stamp }: KeyRecord): boolean {
    return stamp <= (this.revocations.endedUpTo.get(account) ?? -1)
  }

  #condemn(keys: KeyRecord[]): void {
    this.mirror.condemn(keys.map(({ id }) => id))
  }

  async #tidy(): Promise<void> {
    if (this.revocations.endedUpTo.size > 0)
      this.#condemn([...this.mirror.byId.values()].filter((key) => this.#isRevoked(key)))
    const uses = new Map(this.#unsavedUses)
    if (uses.size > 0) await this.keyStore.saveUses(uses)
    for (const [id, at] of uses) if (this.#unsavedUses.get(id) === at) this.#unsavedUses.delete(id)
  }
}
