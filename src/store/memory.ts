import type { LRUCache } from 'lru-cache'
import type { Account } from '../common/address.js'
import { growingCache } from '../common/cache.js'
import { Refusal } from '../common/refusal.js'
import { LocalCounter } from './counter.js'
import { MemoryLog } from './memory-log.js'
import { MemoryWatcherStore } from './memory-watcher.js'
import {
  CLOCK_MARGIN,
  type Count,
  type Extension,
  type Issuance,
  type IssuedGates,
  type Revocation,
  type RevocationPage,
  type RevocationRequest,
  type SessionRecord,
  type Stamp,
  type Store,
} from './store.js'

interface AccountRecord {
  /** Session ends, by id. */
  sessions: Map<string, number>
  /** The latest issuance of each gate. */
  gates: Map<string, Stamp>
  stamp: Stamp
  /** The latest stamp that a withdrawal covers. */
  cut: Stamp
  until: number
  height: number
}

const CAPACITY = { nonces: 100_000, sessions: 500_000 }
const PRUNE_EVERY = 60_000

/**
 * The store of a lone process. When it is full, the oldest nonce makes room, but a new session is
 * refused: dropping a record would leave its JWTs unwatched.
 */
export class MemoryStore extends MemoryWatcherStore implements Store {
  readonly isUp = true

  #lastStamp = 0
  readonly #birth = this.#stamp()
  readonly #nonces: LRUCache<string, true>
  readonly #counter = new LocalCounter()
  readonly #accounts = new Map<Account, AccountRecord>()
  #sessionCount = 0
  readonly #log = new MemoryLog()
  readonly #pruning = setInterval(() => this.#prune(), PRUNE_EVERY).unref()

  constructor(private readonly capacity = CAPACITY) {
    super()
    this.#nonces = growingCache(capacity.nonces)
  }

  async putNonce(nonce: string, ttl: number): Promise<void> {
    this.#nonces.set(nonce, true, { ttl })
  }

  async takeNonce(nonce: string): Promise<boolean> {
    return this.#nonces.has(nonce) && this.#nonces.delete(nonce)
  }

  async count(key: string, window: number): Promise<Count> {
    return this.#counter.count(key, window)
  }

  async recordIssuance(issuance: Issuance): Promise<Stamp | undefined> {
    const { account, gates, until, session, readAt, height } = issuance
    if (session?.opens) this.#open(account, session)
    else if (session && !this.#endOf(account, session.sid)) return undefined

    const record = this.#recordOf(account)
    record.stamp = this.#stamp()
    record.until = Math.max(record.until, until)
    record.height = height ?? record.height
    for (const gate of gates) record.gates.set(gate, record.stamp)
    if (readAt !== undefined)
      this.queue({ account, readAt, jwt: { account, gates, stamp: record.stamp, until } })
    return record.stamp
  }

  async extend({ account, sid, stamp, until }: Extension): Promise<boolean> {
    const record = this.#accounts.get(account)
    if (!record || !this.#endOf(account, sid) || stamp <= record.cut) return false
    record.until = Math.max(record.until, until)
    return true
  }

  async sessionEnd(account: Account, sid: string): Promise<number | undefined> {
    return this.#endOf(account, sid)
  }

  async sessionsOf(account: Account): Promise<SessionRecord[]> {
    const sessions = [...(this.#accounts.get(account)?.sessions ?? [])]
    return sessions.filter(([, endsAt]) => endsAt > Date.now()).map(([sid, endsAt]) => ({ sid, endsAt }))
  }

  async issuedGates(account: Account): Promise<IssuedGates | undefined> {
    const record = this.#accounts.get(account)
    if (!record || record.until + CLOCK_MARGIN < Date.now()) return undefined
    return { gates: [...record.gates.keys()], stamp: record.stamp, height: record.height }
  }

  async accounts(): Promise<Set<Account>> {
    return new Set(this.#accounts.keys())
  }

  async *accountPages(): AsyncIterable<Account[]> {
    yield [...this.#accounts.keys()]
  }

  async signedIn(accounts: Account[]): Promise<Account[]> {
    return accounts.filter((account) => this.#accounts.has(account))
  }

  async surplusSessions(account: Account, keep: number): Promise<string[]> {
    const sessions = this.#accounts.get(account)?.sessions
    return sessions && sessions.size > keep ? [...sessions.keys()].slice(0, -keep) : []
  }

  async revoke({ upTo = this.#stamp(), ...request }: RevocationRequest): Promise<Revocation> {
    const record = this.#recordOf(request.account)
    const sessionsBefore = record.sessions.size
    if (request.sid) record.sessions.delete(request.sid)
    else if (!request.gates) record.sessions.clear()
    this.#sessionCount -= sessionsBefore - record.sessions.size

    if (!request.sid) {
      record.cut = Math.max(record.cut, upTo)
      for (const [gate, stamp] of request.held ? [] : record.gates) {
        if (stamp <= upTo && (request.gates?.includes(gate) ?? true)) record.gates.delete(gate)
      }
    }
    const revocation = { ...request, upTo, until: Math.max(request.until, record.until) }
    this.#log.add(revocation)
    this.events.emit('revocation')
    return revocation
  }

  async revocations(after: string | undefined): Promise<RevocationPage> {
    return { birth: this.#birth, round: String(this.round), ...this.#log.page(after) }
  }

  async close(): Promise<void> {
    clearInterval(this.#pruning)
  }

  #stamp(): Stamp {
    // The process's own clock, which is finer than Date's and never steps back.
    const now = Math.floor((performance.timeOrigin + performance.now()) * 1000)
    this.#lastStamp = Math.max(this.#lastStamp + 1, now)
    return this.#lastStamp
  }

  #recordOf(account: Account): AccountRecord {
    const record = this.#accounts.get(account) ?? {
      sessions: new Map(),
      gates: new Map(),
      stamp: 0,
      cut: 0,
      until: 0,
      height: 0,
    }
    this.#accounts.set(account, record)
    return record
  }

  #endOf(account: Account, sid: string): number | undefined {
    const endsAt = this.#accounts.get(account)?.sessions.get(sid)
    return endsAt !== undefined && endsAt > Date.now() ? endsAt : undefined
  }

  #open(account: Account, { sid, endsAt }: SessionRecord): void {
    if (this.#sessionCount >= this.capacity.sessions)
      throw new Refusal('store_unavailable', 'The session store is full')
    this.#recordOf(account).sessions.set(sid, endsAt)
    this.#sessionCount++
  }

  #prune(): void {
    const past = Date.now() - CLOCK_MARGIN
    for (const [account, { sessions, until }] of this.#accounts) {
      for (const [sid, endsAt] of sessions) if (endsAt < past && sessions.delete(sid)) this.#sessionCount--
      if (sessions.size === 0 && until < past) this.#accounts.delete(account)
    }
    this.#log.dropBefore(past)
  }
}
