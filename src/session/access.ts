// What is left of a JWT, given the revocations of its account.
import { Refusal } from '../common/refusal.js'
import type { Access } from '../gates/gates.js'
import type { Revocation } from '../store/store.js'
import type { VerifiedJwt } from './jwts.js'

const without = ({ gates, unsure }: Access, lost: readonly string[], isInDoubt: boolean): Access => ({
  gates: gates.filter((gate) => !lost.includes(gate)),
  unsure: isInDoubt ? [...unsure, ...gates.filter((gate) => lost.includes(gate))] : unsure,
})

/** The JWT itself, unless it has lost something. */
export function accessLeft(jwt: VerifiedJwt, revocations: readonly Revocation[] = []): Access | Refusal {
  const { account, judge, privateClaim } = jwt
  const { stamp, kept } = privateClaim
  let access: Access = kept && Date.now() >= kept.until ? without(jwt, kept.gates, true) : jwt

  for (const { upTo, gates, rules, held } of revocations) {
    if ((kept?.stamp ?? stamp) > upTo) continue
    if (!gates && stamp <= upTo) return new Refusal('invalid_token')
    const isLost = (gate: string): boolean =>
      (stamp <= upTo || Boolean(kept?.gates.includes(gate))) &&
      !(held && judge.stands(account, gate, privateClaim.held, held))
    const lost = (gates ?? []).filter((gate) => access.gates.includes(gate) && isLost(gate))
    // Lost under other gates than today's, they are in doubt rather than gone.
    if (lost.length > 0) access = without(access, lost, rules !== judge.gates.version)
  }
  return access
}

/** Gates as read at block `height`, less those lost at a later one. A node that lags must not undo a sale. */
export function lessLostSince(
  read: Access,
  height: number,
  rules: string,
  revocations: readonly Revocation[] = [],
): Access {
  let access = read
  for (const revocation of revocations) {
    if (!revocation.gates || (revocation.height ?? 0) <= height) continue
    access = without(access, revocation.gates, revocation.rules !== rules)
  }
  return access
}
