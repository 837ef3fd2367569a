import { TimeoutError, within } from '../common/async.js'
import { Busy, Refusal } from '../common/refusal.js'
import type { Access } from '../gates/gates.js'
import { type AutoRenewal, autoRenew, isSettled, lastRenewal } from './auto-renew.js'
import { noteInUse, type SessionContext } from './context.js'
import type { Credential } from './credentials.js'
import type { VerifiedJwt } from './jwts.js'
import { cookieDueAt } from './renew.js'
import { RENEWAL_PATIENCE } from './shared-reads.js'

/** Who is asking, and which gates they have now. */
export interface Caller {
  /** The one they sent, or its successor if the gateway renewed it. */
  jwt: VerifiedJwt
  access: Access
}

/** Applies the revocations, and counts the JWT as in use. */
export function callerOf(context: SessionContext, jwt: VerifiedJwt): Caller {
  const access = context.revocations.accessOf(jwt)
  if (access instanceof Refusal) throw access
  if (Date.now() < jwt.expiresAt) noteInUse(context, jwt)
  return { jwt, access }
}

/** Throws if the credential is revoked, or expired with no way back. */
export function checkAlive(context: SessionContext, { jwt, carrier }: Credential): Caller {
  const canRenew = carrier === 'stream' || (carrier === 'cookie' && jwt.privateClaim.cookie)
  if (Date.now() >= jwt.expiresAt && !canRenew) throw new Refusal('invalid_token')
  return callerOf(context, jwt)
}

/** The session's newest JWT that is still valid, if that is not this one. */
export function successorOf(jwt: VerifiedJwt, renewal: AutoRenewal | undefined): VerifiedJwt | undefined {
  const successor = renewal?.successor
  const isNewer = successor && successor.privateClaim.stamp >= jwt.privateClaim.stamp
  return isNewer && successor.expiresAt >= jwt.expiresAt && Date.now() < successor.expiresAt
    ? successor
    : undefined
}

/** The renewal's outcome, or `undefined` if it takes longer than a valid JWT should wait. */
export const soon = ({ outcome }: AutoRenewal): Promise<VerifiedJwt | Refusal | undefined> =>
  within(RENEWAL_PATIENCE, outcome).catch((error) => {
    if (error instanceof TimeoutError) return undefined
    throw error
  })

async function renewed(context: SessionContext, jwt: VerifiedJwt): Promise<Caller> {
  const last = lastRenewal(context, jwt)
  const remembered = last && isSettled(context, last) && successorOf(jwt, last)
  if (remembered) return callerOf(context, remembered)

  const renewal = autoRenew(context, jwt)
  const stillValid = (): VerifiedJwt | undefined =>
    successorOf(jwt, renewal) ?? (Date.now() < jwt.expiresAt ? jwt : undefined)
  const early = stillValid() && (await soon(renewal))
  const outcome = early ?? stillValid() ?? (await renewal.outcome)
  if (!(outcome instanceof Refusal)) return callerOf(context, outcome)

  // An outage takes nothing from a JWT that is still valid.
  if (!outcome.code.endsWith('_unavailable')) throw outcome
  const valid = stillValid()
  if (valid) return callerOf(context, valid)
  throw renewal.wasBusy ? new Busy() : outcome
}

/** Waits for nothing, unless a cookie is due for renewal or a stream has outlived its JWT. */
export function authenticate(context: SessionContext, credential: Credential): Caller | Promise<Caller> {
  const { jwt, carrier } = credential
  const caller = checkAlive(context, credential)
  const dueAt = carrier === 'cookie' ? cookieDueAt(context, jwt) : jwt.expiresAt
  return Date.now() < dueAt ? caller : renewed(context, jwt)
}
