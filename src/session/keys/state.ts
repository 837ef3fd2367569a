import { setTimeout as sleep } from 'node:timers/promises'
import { Refusal } from '../../common/refusal.js'
import type { KeyRecord } from '../../store/keys/records.js'
import { noteInUse, type SessionContext } from '../context.js'
import type { Jwts, VerifiedJwt } from '../jwts.js'
import { isIntact } from '../renew.js'
import { RETRY_AFTER } from '../shared-reads.js'
import { issueForKey } from './issue.js'

const LOOK_EVERY = 100
/** How often the chain is asked about gates that no request needs. */
const IN_PASSING_EVERY = 10_000
/** With the wait until it is saved, this keeps `lastUsedAt` within a minute. */
const NOTE_USE_EVERY = 40_000
/** How long a request that is about to be refused waits to hear whether the account has bought back. */
const PATIENCE = 1000

interface Renewal {
  jwts: Jwts
  outcome: Promise<VerifiedJwt>
  /** Resolves when it has ended either way, or has taken too long. */
  brief: Promise<void>
  endedAt: number | undefined
  hasFailed: boolean
}

const sinceEndOf = ({ endedAt = Date.now() }: Renewal): number => Math.abs(Date.now() - endedAt)

/** What this process knows of a key that has been used. */
export class KeyState {
  #jwt: VerifiedJwt | undefined
  #renewal: Renewal | undefined
  #lookedAt = 0
  #notedAt = 0

  constructor(private readonly record: KeyRecord) {}

  /** Its JWT under the present config, unless that has expired. */
  validJwt({ jwts }: SessionContext): VerifiedJwt | undefined {
    if (this.#jwt && this.#jwt.judge !== jwts.judge) {
      const reopened = jwts.open(this.#jwt.token)
      // The record of its use says whether it has been idle during a silent change.
      this.#jwt = reopened && { ...reopened, use: this.#jwt.use }
    }
    return this.#jwt && Date.now() < this.#jwt.expiresAt ? this.#jwt : undefined
  }

  /** Starts a renewal, unless one is under way or has only just ended. */
  renew(context: SessionContext): Renewal {
    const last = this.#renewal
    const before = this.validJwt(context)
    const isSpent = last?.endedAt !== undefined && !last.hasFailed && !before
    if (last?.jwts === context.jwts && sinceEndOf(last) < RETRY_AFTER && !isSpent) return last

    const outcome = issueForKey(context, this.record, before)
    const ended = outcome.then(
      (jwt) => {
        renewal.endedAt = Date.now()
        this.#jwt = jwt
        // No request may follow, and a JWT that was never in use could not be told to have gone idle.
        noteInUse(context, jwt)
      },
      (thrown) => {
        renewal.endedAt = Date.now()
        renewal.hasFailed = true
        // An outage takes nothing from a JWT that is still valid.
        if (thrown instanceof Refusal && !thrown.code.endsWith('_unavailable')) this.#jwt = undefined
      },
    )
    const brief = Promise.race([ended, sleep(PATIENCE, undefined, { ref: false })])
    const renewal: Renewal = { jwts: context.jwts, outcome, brief, endedAt: undefined, hasFailed: false }
    this.#renewal = renewal
    return renewal
  }

  /** The upkeep of a key in use, for which no request waits. Half of a JWT's life is kept for an outage. */
  noteUse(context: SessionContext, jwt: VerifiedJwt | undefined): void {
    const now = Date.now()
    if (Math.abs(now - this.#lookedAt) < LOOK_EVERY) return
    this.#lookedAt = now
    if (Math.abs(now - this.#notedAt) > NOTE_USE_EVERY) {
      this.#notedAt = now
      context.keys?.noteUse(this.record)
    }
    if (!jwt || !this.#renewal) return
    const isDue =
      jwt.expiresAt < this.record.expiresAt && jwt.expiresAt - now < context.config.session.ttl / 2
    const isInDoubt = sinceEndOf(this.#renewal) > IN_PASSING_EVERY && !isIntact(context, jwt)
    if (isDue || (isInDoubt && context.chain.isWorthAsking(context.gates.tokensOf(jwt.unsure))))
      this.renew(context)
  }
}

const states = new WeakMap<KeyRecord, KeyState>()

export function stateOf(record: KeyRecord): KeyState {
  let state = states.get(record)
  if (!state) {
    state = new KeyState(record)
    states.set(record, state)
  }
  return state
}
