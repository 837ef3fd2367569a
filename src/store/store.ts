import type { EventEmitter } from 'node:events'
import type { Account } from '../common/address.js'

/**
 * The store's clock, in microseconds, never the same twice for one account. Each JWT carries the
 * stamp of the chain read behind it, so a withdrawal can tell the JWTs that it is about from later
 * ones without trusting any gateway's clock, and across reorganisations.
 */
export type Stamp = number

/** Gates given to an account. Times are milliseconds since the epoch. */
export interface Issuance {
  account: Account
  gates: readonly string[]
  /** When the JWT that carries them expires. */
  until: number
  /** The session that it is for, which must exist unless this issuance opens it. */
  session?: { sid: string; endsAt: number; opens: boolean }
  /** Asks the watcher to check it against what happened after this block; `''` if none is known. */
  readAt?: string
  /** That block's number. */
  height?: number
}

/** A new JWT for gates that were granted before, with no new chain read. */
export interface Extension {
  account: Account
  sid: string
  stamp: Stamp
  until: number
}

/**
 * With `sid` it ends one session. With `gates` it withdraws those from the account's JWTs stamped
 * `upTo` or earlier. With neither it ends all of the account's sessions.
 */
export interface Revocation {
  account: Account
  sid?: string
  gates?: readonly string[]
  /** With `gates`: the version of the gates under which they were lost. */
  rules?: string
  /**
   * With `gates`: they are only in doubt, since some of their tokens could not be read. This is what
   * the others read, in the form of the JWT's `held`. The account stays watched for those gates.
   */
  held?: Record<string, string>
  /** The number of the block that showed the loss of the gates, or of the proxy. */
  height?: number
  upTo: Stamp
  /** When the last JWT that it is about expires. */
  until: number
}

/** `upTo` defaults to now, and `until` is raised to cover every JWT of the account. */
export type RevocationRequest = Omit<Revocation, 'upTo'> & { upTo?: Stamp }

export interface RevocationPage {
  /** When the store's present data began. */
  birth: Stamp
  /** Changes whenever the watcher wants to hear again which JWTs are in use. */
  round: string
  entries: Revocation[]
  /** Whether the cursor given was not found, so that the page starts at the beginning. */
  fromStart: boolean
  cursor: string | undefined
  more: boolean
}

/** The gates that an account's unexpired JWTs still carry. */
export interface IssuedGates {
  gates: string[]
  stamp: Stamp
  /** The number of the block that the latest issuance was read at. */
  height: number
}

export interface SessionRecord {
  sid: string
  endsAt: number
}

/** How far the watcher has come, for whichever replica watches next. */
export interface Checkpoint {
  block: { hash: string; number: number }
  /** The version of the gates that it watched for. */
  gates: string
  /** Whether it had work in hand that replaying the later blocks would not bring back. */
  unfinished: boolean
  /** When a replica of a release that reports no uses was last seen at work. */
  earlierReleaseAt?: number
}

/** What the watcher needs to know of a JWT. */
export interface JwtSummary {
  account: Account
  gates: readonly string[]
  stamp: Stamp
  until: number
}

/** A JWT that is making requests, or has a stream open. */
export interface Use extends JwtSummary {
  /** Whether it has only just begun to. */
  wasIdle: boolean
}

export interface LeaseResult {
  /** False when the lease was only prolonged. */
  isNew: boolean
  /** Those made since the last call. An earlier release gives no `jwt`. */
  issuances: { account: Account; readAt: string; jwt: JwtSummary | undefined }[]
  uses: Use[]
}

export interface Count {
  count: number
  resetsIn: number
}

/** `revocation` and `issuance` are prompts only: one may be lost, so listeners also poll. */
export type StoreEvents = EventEmitter<{ revocation: []; issuance: []; connect: [] }>

/** Records outlive their JWTs by this much, for hosts whose clocks differ. */
export const CLOCK_MARGIN = 60_000
/** How long a leader that is that far behind has to move on. */
export const CHALLENGE_FOR = 1000
export const PAGE_SIZE = 1000
export const MAX_QUEUED_ISSUANCES = 1_000_000
/** Of uses, each of at most `PAGE_SIZE`. */
export const MAX_QUEUED_BATCHES = 500

/** When the store cannot be reached, every method but `count` rejects with a `Refusal`, quickly. */
export interface Store {
  readonly events: StoreEvents
  readonly isUp: boolean

  putNonce(nonce: string, ttl: number): Promise<void>
  /** True for exactly one caller. */
  takeNonce(nonce: string): Promise<boolean>
  /** Counts one more in the key's current window. */
  count(key: string, window: number): Promise<Count>

  /** `undefined` if the session has ended. */
  recordIssuance(issuance: Issuance): Promise<Stamp | undefined>
  /** False if the session has ended or a gate was withdrawn since the stamp. */
  extend(extension: Extension): Promise<boolean>
  sessionEnd(account: Account, sid: string): Promise<number | undefined>
  sessionsOf(account: Account): Promise<SessionRecord[]>
  issuedGates(account: Account): Promise<IssuedGates | undefined>
  /** Every account with an open session. */
  accounts(): Promise<Set<Account>>
  /** The same, a page at a time. An account may come twice. */
  accountPages(): AsyncIterable<Account[]>
  /** Those of these that have an open session. */
  signedIn(accounts: Account[]): Promise<Account[]>
  /** The ids of the account's sessions but for the newest `keep`. */
  surplusSessions(account: Account, keep: number): Promise<string[]>

  revoke(request: RevocationRequest): Promise<Revocation>
  revocations(after: string | undefined): Promise<RevocationPage>

  /**
   * Takes or prolongs the lease on watching the chain; `undefined` while another holds it. A holder
   * whose `height` stands still, more than `MAX_LAG` behind a rival's, loses it to that rival.
   */
  takeLease(holder: string, ttl: number, height: number): Promise<LeaseResult | undefined>
  reportUses(uses: Use[]): Promise<void>
  /** Starts a new round, in which every replica reports its uses again. */
  askForUses(): Promise<void>
  resign(holder: string): Promise<void>
  checkpoint(): Promise<Checkpoint | undefined>
  /** Ignored unless `holder` has the lease. */
  saveCheckpoint(holder: string, checkpoint: Checkpoint): Promise<void>

  close(): Promise<void>
}
