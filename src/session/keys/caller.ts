import { Busy, Refusal } from '../../common/refusal.js'
import { decide } from '../../gates/decision.js'
import type { Access } from '../../gates/gates.js'
import type { Match } from '../../routing/routes.js'
import type { KeyRecord } from '../../store/keys/records.js'
import { type Caller, callerOf } from '../authenticate.js'
import { keysOf, type SessionContext } from '../context.js'
import { requireAcceptedKind } from '../proxies.js'
import { couldGain, stateOf } from './state.js'

/** Why the chain should be asked before the key is judged. With no route, the question is about every gate. */
function shortfallOf(
  context: SessionContext,
  record: KeyRecord,
  access: Access,
  match: Match | undefined,
): 'gate_denied' | 'gate_unknown' | undefined {
  if (match) {
    const { allowed, reason } = decide(match, access)
    if (allowed) return undefined
    return reason === 'gate_unknown' ? reason : 'gate_denied'
  }
  if (access.gates.length === 0 && access.unsure.length > 0) return 'gate_unknown'
  return couldGain(context, record, access) ? 'gate_denied' : undefined
}

/** What the key's own record rules out. No purchase would help here, so the chain is not asked. */
export function requireScope(context: SessionContext, record: KeyRecord, match: Match | undefined): void {
  const { gates } = record
  requireAcceptedKind(context, record)
  if (!gates || !match) return
  const decision = decide(match, { gates, unsure: [] })
  if (decision.reason !== 'gate_denied') return
  throw new Refusal('gate_denied', `This API key was not made for gate \`${decision.gate}\``, {
    gate: decision.gate,
  })
}

async function renewed(
  context: SessionContext,
  record: KeyRecord,
  match: Match | undefined,
  hasValidJwt: boolean,
): Promise<Caller> {
  const state = stateOf(record)
  const renewal = state.renew(context, match)
  if (hasValidJwt) await renewal.brief
  const valid = hasValidJwt && state.validJwt(context)
  const { jwt, wasBusy } = valid ? { jwt: valid, wasBusy: false } : await renewal.outcome
  await keysOf(context).require(record.id)
  const caller = callerOf(context, jwt)
  if (wasBusy && shortfallOf(context, record, caller.access, match) === 'gate_unknown') throw new Busy()
  return caller
}

/**
 * The caller that a key stands for, whose gates are still to be enforced. It waits for nothing, unless
 * the key was idle or lacks a gate. Then the chain is asked, which is how buying back revives a key.
 */
export function callerOfKey(
  context: SessionContext,
  record: KeyRecord,
  match?: Match,
): Caller | Promise<Caller> {
  const state = stateOf(record)
  const jwt = state.validJwt(context)
  state.noteUse(context, jwt)
  requireScope(context, record, match)
  if (!jwt) return renewed(context, record, match, false)
  // A cron job's every request comes after an idle spell, so it must not pass on what the watcher has yet to check.
  if (context.usage.hasSleptThroughRound(jwt.use)) return renewed(context, record, match, true)

  const caller = callerOf(context, jwt)
  const shortfall = shortfallOf(context, record, caller.access, match)
  return shortfall ? renewed(context, record, match, shortfall === 'gate_denied') : caller
}
