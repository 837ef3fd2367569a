// Reads of the chain that nobody asked for. However many JWTs or keys an account has, it gets one a second.
import type { ProxiesReading, Reading } from '../chain/types.js'
import type { Account } from '../common/address.js'
import { SharedCalls } from '../common/shared-calls.js'
import type { SessionContext } from './context.js'
import type { Jwts } from './jwts.js'
import { readHoldings } from './qualify.js'

export const RETRY_AFTER = 1000
/** How long a request whose JWT is still valid waits for its renewal. A later request collects a slow one. */
export const RENEWAL_PATIENCE = 1000
/** How often the chain is asked about gates that no request needs. */
export const IN_PASSING_EVERY = 10_000

/** One for each config, so that nothing is shared across a reload. */
export function perConfig<T>(make: () => T): (context: SessionContext) => T {
  const made = new WeakMap<Jwts, T>()
  return ({ jwts }) => {
    const one = made.get(jwts) ?? make()
    made.set(jwts, one)
    return one
  }
}

const holdings = perConfig(() => new SharedCalls<Reading>(RETRY_AFTER))
const proxies = perConfig(() => new SharedCalls<ProxiesReading>(RETRY_AFTER))

export const sharedRead = (context: SessionContext, account: Account): Promise<Reading> =>
  holdings(context).get(account, () => readHoldings(context, account, { purpose: 'renewal' }))

export const sharedProxies = (context: SessionContext, account: Account): Promise<ProxiesReading> =>
  proxies(context).get(`${account} ${context.chain.height}`, () => context.chain.proxiesOf([account]))
