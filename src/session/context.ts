import { Refusal } from '../common/refusal.js'
import type { Config } from '../config/schema/index.js'
import type { Gates } from '../gates/gates.js'
import type { ProxiedStore } from '../store/proxied.js'
import type { Store } from '../store/store.js'
import type { ChainWorker } from '../worker/chain-worker.js'
import type { Jwts, VerifiedJwt } from './jwts.js'
import type { ApiKeys } from './keys/api-keys.js'
import type { Revocations } from './revocations.js'
import type { Usage } from './usage.js'

/** What the session steps work with. A reload replaces the first three and keeps the rest. */
export interface SessionContext {
  config: Config
  gates: Gates
  jwts: Jwts
  store: Store
  chain: ChainWorker
  revocations: Revocations
  usage: Usage
  /** Absent unless `apiKeys` is configured. */
  keys: ApiKeys | undefined
  proxied: ProxiedStore
  /** The proxies' sessions that have made a request here lately, by id. */
  proxiedInUse: Map<string, VerifiedJwt>
}

export function keysOf({ keys }: SessionContext): ApiKeys {
  if (!keys) throw new Refusal('invalid_token', 'This gateway has no API keys')
  return keys
}

/** Whether some replica watches the chain, and so takes the issuances that are queued for it. */
export const isWatched = ({ config, gates }: SessionContext): boolean =>
  config.session.watchChain && gates.tokens.length > 0

/** Tells the watchers of a JWT that is in use, so that they also learn of one whose records the store has lost. */
export function noteInUse(context: SessionContext, jwt: VerifiedJwt): void {
  if (isWatched(context)) context.usage.note(jwt.use)
  if (jwt.signer && !jwt.key) context.proxiedInUse.set(jwt.sid, jwt)
}
