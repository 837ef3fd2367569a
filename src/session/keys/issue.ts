// A key in use has a JWT behind it, in this process's memory. So the revocations, the watcher and the
// decision that serve sessions serve keys, and `forwardToken` has something to forward.
import type { Reading } from '../../chain/types.js'
import { formatAddress } from '../../common/address.js'
import { Busy, Refusal } from '../../common/refusal.js'
import { decide } from '../../gates/decision.js'
import type { Access } from '../../gates/gates.js'
import type { Match } from '../../routing/routes.js'
import { sidOf } from '../../store/keys/delete.js'
import type { KeyRecord } from '../../store/keys/records.js'
import type { SessionContext } from '../context.js'
import { issue } from '../issue.js'
import type { VerifiedJwt } from '../jwts.js'
import { confirmProxy } from '../proxies.js'
import { judgeReading, readEnough, readHoldings } from '../qualify.js'
import { sharedRead } from '../shared-reads.js'

export interface IssuedForKey {
  jwt: VerifiedJwt
  /** Whether our own queue or haste kept a token from being read. */
  wasBusy: boolean
}

/** An account's keys share their reads, but not one from before the newest block: it might undo a sale. */
async function recentRead(context: SessionContext, { account }: KeyRecord): Promise<Reading> {
  const { height } = context.chain
  const shared = await sharedRead(context, account)
  return shared.block && shared.block.number < height
    ? readHoldings(context, account, { purpose: 'renewal' })
    : shared
}

/**
 * A JWT with the gates that the key has now, which may be none. `before` is its last, if that is still
 * valid, and `match` the route that is waiting.
 */
export async function issueForKey(
  context: SessionContext,
  record: KeyRecord,
  before: VerifiedJwt | undefined,
  match?: Match,
): Promise<IssuedForKey> {
  const { id, account, gates, proxy, createdAt, expiresAt } = record
  // The issuance could not be recorded, so the read would be for nothing.
  if (!context.store.isUp) throw new Refusal('store_unavailable')
  const signer = proxy && formatAddress(proxy.signer, context.config.chain.ss58Prefix)
  const isEnough = (access: Access): boolean =>
    match ? decide(match, access).reason !== 'gate_unknown' : access.gates.length > 0
  const [reading] = await Promise.all([
    before ? recentRead(context, record) : readEnough(context, account, 'renewal', isEnough),
    signer && confirmProxy(context, account, signer, proxy?.since),
  ])
  const access = judgeReading(context, account, reading)
  const wasBusy = Boolean(reading.isBusy || reading.isCutShort)
  if (access.unsure.length > 0 && access.gates.length === 0) {
    if (reading.isBusy) throw new Busy()
    if (!reading.block) throw new Refusal('chain_unavailable')
  }

  const session = {
    account,
    sid: sidOf(record),
    signedInAt: createdAt,
    endsAt: expiresAt,
    opens: false,
    cookie: false,
    signer,
    key: { id, gates },
  }
  const { jwt } = await issue(context, session, { ...reading, access }, before)
  return { jwt, wasBusy }
}
