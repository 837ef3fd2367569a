import { setTimeout as sleep } from 'node:timers/promises'
import { Refusal } from '../../common/refusal.js'
import { isRecent } from '../../common/shared-calls.js'
import type { Access } from '../../gates/gates.js'
import { evaluate } from '../../gates/rules.js'
import type { Match } from '../../routing/routes.js'
import type { KeyRecord } from '../../store/keys/records.js'
import { noteInUse, type SessionContext } from '../context.js'
import type { Jwts, VerifiedJwt } from '../jwts.js'
import { isIntact } from '../renew.js'
import { IN_PASSING_EVERY, perConfig, RENEWAL_PATIENCE, RETRY_AFTER } from '../shared-reads.js'
import { type IssuedForKey, issueForKey } from './issue.js'

const LOOK_EVERY = 100
/** With the wait until it is saved, this keeps `lastUsedAt` within a minute. */
const NOTE_USE_EVERY = 40_000

interface Renewal {
  jwts: Jwts
  outcome: Promise<IssuedForKey>
  /** Resolves when it has ended either way, or has taken too long. */
  brief: Promise<void>
  endedAt: number | undefined
  hasFailed: boolean
}

/** Most keys lack some gate for good, so between them they get one look for a purchase a second. */
const lastLookForPurchase = perConfig(() => ({ endedAt: 0 }))

/** Whether a purchase could give the key a gate that it does not have. */
export function couldGain({ gates }: SessionContext, record: KeyRecord, access: Access): boolean {
  const lacking = (record.gates ?? [...gates.rules.keys()]).filter((gate) => !access.gates.includes(gate))
  return gates.rulesOf(lacking).some((rule) => evaluate(rule, record.account, new Map()) === undefined)
}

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
  renew(context: SessionContext, match?: Match): Renewal {
    const last = this.#renewal
    const before = this.validJwt(context)
    const isSpent = last?.endedAt !== undefined && !last.hasFailed && !before
    if (last?.jwts === context.jwts && isRecent(last, RETRY_AFTER) && !isSpent) return last

    const outcome = issueForKey(context, this.record, before, match)
    const ended = outcome.then(
      ({ jwt }) => {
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
    const brief = Promise.race([ended, sleep(RENEWAL_PATIENCE, undefined, { ref: false })])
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
    if (isDue || (!isRecent(this.#renewal, IN_PASSING_EVERY) && this.#mayHaveNews(context, jwt)))
      this.renew(context)
  }

  /** Gates that its routes do not need still count for quotas and headers, so they are read in passing. */
  #mayHaveNews(context: SessionContext, jwt: VerifiedJwt): boolean {
    if (!isIntact(context, jwt)) return context.chain.isWorthAsking(context.gates.tokensOf(jwt.unsure))
    const look = lastLookForPurchase(context)
    if (isRecent(look, RETRY_AFTER) || !couldGain(context, this.record, jwt)) return false
    look.endedAt = Date.now()
    return true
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
