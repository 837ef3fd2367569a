// A request that stays open (a stream, a WebSocket, a slow upload) must stay allowed.
import { Refusal } from '../common/refusal.js'
import { decide, gatesOf, isPublic } from '../gates/decision.js'
import type { Access } from '../gates/gates.js'
import type { RequestContext } from '../http/context.js'
import type { Runtime } from '../http/runtime.js'
import type { Match } from '../routing/routes.js'
import { authenticate, type Caller } from '../session/authenticate.js'
import { authorize } from '../session/authorize.js'
import { keysOf, noteInUse } from '../session/context.js'
import type { VerifiedJwt } from '../session/jwts.js'
import { callerOfKey } from '../session/keys/caller.js'
import { requireKnownSigner } from '../session/proxies.js'

function accessLeftOf({ revocations, keys }: Runtime, jwt: VerifiedJwt): Access | Refusal {
  return jwt.key && !keys?.get(jwt.key) ? new Refusal('invalid_token') : revocations.accessOf(jwt)
}

/** If a reload removed its route, the request runs on under the old gates. */
function matchNow({ asked }: RequestContext, admittedBy: Match, { routes }: Runtime): Match {
  const found = asked && routes.match(asked)
  return !found || found instanceof Refusal ? admittedBy : found
}

/** The refusal for a request whose session or key has ended, which no read of the chain can change. */
export function endOf({ caller }: RequestContext, runtime: Runtime): Refusal | undefined {
  const access = caller && accessLeftOf(runtime, caller.jwt)
  return access instanceof Refusal ? access : undefined
}

/** Whether a gate that it needs has been taken from its JWT, as opposed to one that has yet to be read. */
export function hasLostGate(ctx: RequestContext, runtime: Runtime): boolean {
  if (!ctx.caller || !ctx.match) return false
  const { jwt } = ctx.caller
  const access = accessLeftOf(runtime, jwt)
  if (access instanceof Refusal) return true
  const needed = gatesOf(matchNow(ctx, ctx.match, runtime))
  return needed.some((gate) => jwt.gates.includes(gate) && !access.gates.includes(gate))
}

/** The quick look, for the many that nothing has happened to. */
export function isStillAdmitted({ runtime, caller, match }: RequestContext, current: Runtime): boolean {
  if (runtime !== current) return false
  if (!caller || !match) return true
  const { jwt } = caller
  const access = accessLeftOf(runtime, jwt)
  if (access instanceof Refusal || Date.now() >= jwt.expiresAt) return false
  noteInUse(runtime, jwt)
  return decide(match, access).allowed
}

async function identifyAgain(runtime: Runtime, match: Match, before: Caller | undefined): Promise<Caller> {
  if (before) requireKnownSigner(runtime, before.jwt)
  if (before?.jwt.key) return callerOfKey(runtime, await keysOf(runtime).require(before.jwt.key), match)
  const jwt = before && runtime.jwts.open(before.jwt.token)
  if (!jwt) throw new Refusal('invalid_token')
  return authenticate(runtime, { jwt, carrier: 'stream' })
}

/** Throws unless the request would still be let in. Past its JWT's expiry, the session is renewed for it. */
export async function readmit(ctx: RequestContext, admittedBy: Match, runtime: Runtime): Promise<void> {
  const match = matchNow(ctx, admittedBy, runtime)
  if (isPublic(match)) ctx.caller = undefined
  else ctx.caller = await authorize(runtime, match, await identifyAgain(runtime, match, ctx.caller))
  ctx.match = match
  ctx.runtime = runtime
}
