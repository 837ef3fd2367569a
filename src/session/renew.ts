import type { Reading } from '../chain/types.js'
import { Refusal } from '../common/refusal.js'
import type { SessionContext } from './context.js'
import { type Issued, issue, nextExpiry, wholeSeconds } from './issue.js'
import type { VerifiedJwt } from './jwts.js'
import { confirmProxy, sinceOf } from './proxies.js'
import { qualify } from './qualify.js'
import { perConfig } from './shared-reads.js'

export const sessionEndOf = ({ config }: SessionContext, jwt: VerifiedJwt): number =>
  wholeSeconds(jwt.signedInAt + config.session.maxAge)

/** From when a cookie is renewed. Near the session's end there is nothing left to gain. */
export function cookieDueAt(context: SessionContext, jwt: VerifiedJwt): number {
  const { ttl, refreshWindow } = context.config.session
  if (jwt.expiresAt >= sessionEndOf(context, jwt)) return jwt.expiresAt
  return jwt.expiresAt - (refreshWindow < ttl ? refreshWindow : ttl / 4)
}

/** Whether its gates can be taken as they stand: none withdrawn, unread or changed since. */
export function isIntact({ revocations, gates }: SessionContext, jwt: VerifiedJwt): boolean {
  const { unsure, rules } = jwt.privateClaim
  return revocations.accessOf(jwt) === jwt && !unsure && rules === gates.version
}

export interface RenewOptions {
  /** Read the chain, even if the config or the JWT does not call for it. */
  force?: boolean
  /** How to, if not with a read of its own. */
  read?: () => Promise<Reading>
}

async function renewOnce(
  context: SessionContext,
  jwt: VerifiedJwt,
  { force, read }: RenewOptions,
): Promise<Issued> {
  const { store, jwts } = context
  const { account, sid, signedInAt, signer, privateClaim } = jwt

  const endsAt = wholeSeconds(
    Math.min((await store.sessionEnd(account, sid)) ?? 0, sessionEndOf(context, jwt)),
  )
  if (endsAt <= Date.now()) throw new Refusal('invalid_token')
  if (signer) await confirmProxy(context, account, signer, sinceOf(sid))

  const expiresAt = nextExpiry(context, endsAt)
  if (!force && (await store.extend({ account, sid, stamp: privateClaim.stamp, until: expiresAt }))) {
    return { jwt: jwts.issue({ ...jwt, expiresAt }), holdings: undefined }
  }
  const qualification = await qualify(context, account, 'Insufficient balance on refresh', await read?.())
  const cookie = privateClaim.cookie === true
  return issue(
    context,
    { account, sid, signedInAt, endsAt, opens: false, cookie, signer },
    qualification,
    jwt,
  )
}

const underWay = perConfig(() => new Map<string, Promise<Issued>>())

/** A new JWT for the session. Simultaneous calls share one renewal, and so one chain read. */
export function renew(
  context: SessionContext,
  jwt: VerifiedJwt,
  { force, read }: RenewOptions = {},
): Promise<Issued> {
  const { recheckOnRefresh, watchChain } = context.config.session
  // Nobody watches an account whose JWTs have expired.
  const wasUnwatched = watchChain && jwt.expiresAt <= Date.now()
  const mustRead = force || recheckOnRefresh || wasUnwatched || !isIntact(context, jwt)

  const renewals = underWay(context)
  const key = `${jwt.sid} ${mustRead}`
  const renewal =
    renewals.get(key) ??
    renewOnce(context, jwt, { force: mustRead, read }).finally(() => renewals.delete(key))
  renewals.set(key, renewal)
  return renewal
}
