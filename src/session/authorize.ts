import { asRefusal, Busy, Refusal } from '../common/refusal.js'
import { isRecent } from '../common/shared-calls.js'
import { decide, refusalFor } from '../gates/decision.js'
import type { Match } from '../routing/routes.js'
import { type Caller, callerOf, soon, successorOf } from './authenticate.js'
import { autoRenew, isSettled, lastRenewal } from './auto-renew.js'
import type { SessionContext } from './context.js'
import { IN_PASSING_EVERY } from './shared-reads.js'

/** Throws unless the caller passes the route's gates as they stand. */
export function enforce(context: SessionContext, match: Match, caller: Caller): Caller {
  const decision = decide(match, caller.access)
  if (decision.allowed) return caller
  throw refusalFor(decision, context.gates)
}

async function readAgain(context: SessionContext, { jwt }: Caller): Promise<Caller> {
  const outcome = await autoRenew(context, jwt).outcome
  if (!(outcome instanceof Refusal)) return callerOf(context, outcome)
  if (outcome.code === 'insufficient_balance') return { jwt, access: { gates: [], unsure: [] } }
  throw outcome
}

async function readAndEnforce(context: SessionContext, match: Match, caller: Caller): Promise<Caller> {
  try {
    return enforce(context, match, await readAgain(context, caller))
  } catch (thrown) {
    const isOurFault =
      asRefusal(thrown).code === 'chain_unavailable' && lastRenewal(context, caller.jwt)?.wasBusy
    throw isOurFault ? new Busy() : thrown
  }
}

/** The caller as the session's last renewal found them. */
function latest(context: SessionContext, caller: Caller): Caller {
  const successor = successorOf(caller.jwt, lastRenewal(context, caller.jwt))
  return successor && successor !== caller.jwt ? callerOf(context, successor) : caller
}

/** Gates that the route does not need still count for quotas and headers, so they are read in passing. */
function withOtherGates(context: SessionContext, match: Match, caller: Caller): Caller | Promise<Caller> {
  const { chain, gates } = context
  const last = lastRenewal(context, caller.jwt)
  // Only a session's first read since the gates changed is waited for.
  const isFirst =
    caller.jwt.privateClaim.rules !== gates.version && !last?.successor && last?.endedAt === undefined
  if (!isFirst) {
    const isDue = !last || !(isSettled(context, last) || isRecent(last, IN_PASSING_EVERY))
    if (isDue && chain.isWorthAsking(gates.tokensOf(caller.access.unsure))) autoRenew(context, caller.jwt)
    return caller
  }
  return soon(autoRenew(context, caller.jwt)).then(() => authorizeAsItStands(context, match, caller))
}

const authorizeAsItStands = (context: SessionContext, match: Match, { jwt }: Caller): Caller =>
  enforce(context, match, latest(context, callerOf(context, jwt)))

/**
 * Throws unless the caller passes the route's gates. If their JWT cannot say, because the gate has
 * changed or its token was unreadable, the chain is asked rather than refusing on a guess.
 */
export function authorize(context: SessionContext, match: Match, caller: Caller): Caller | Promise<Caller> {
  // The JWT of an API key has no session to renew.
  if (caller.access.unsure.length === 0 || caller.jwt.key) return enforce(context, match, caller)

  const newest = latest(context, caller)
  if (decide(match, newest.access).allowed) {
    return newest.access.unsure.length === 0 ? newest : withOtherGates(context, match, newest)
  }
  const isUnknown = [caller, newest].some(({ access }) => decide(match, access).reason === 'gate_unknown')
  return isUnknown ? readAndEnforce(context, match, caller) : enforce(context, match, newest)
}

/** All of the caller's gates, with the chain asked about any that their JWT cannot answer for. */
export async function resolveUnsure(context: SessionContext, caller: Caller): Promise<Caller> {
  if (caller.access.unsure.length === 0 || caller.jwt.key) return caller
  return readAgain(context, caller).catch((thrown) => {
    if (caller.access.gates.length > 0 && asRefusal(thrown).code.endsWith('_unavailable')) return caller
    throw thrown
  })
}
