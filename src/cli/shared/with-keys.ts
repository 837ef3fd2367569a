import type { Account } from '../../common/address.js'
import type { Config } from '../../config/schema/index.js'
import { openKeyStore } from '../../store/keys/open.js'
import { isUnexpired, type KeyRecord, type KeyStore } from '../../store/keys/records.js'
import { MemoryStore } from '../../store/memory.js'
import type { Store } from '../../store/store.js'
import { storeFailures } from './store-failures.js'
import { withRedis } from './with-redis.js'

export interface OpenKeys {
  keyStore: KeyStore
  /** With no Redis, an empty one: the gateway's is in its memory. */
  store: Store
  /** Unexpired, the oldest first. */
  keys: KeyRecord[]
  deleted: string[]
}

/** Runs `work` on the API keys of one account or of all, and names the cause if they cannot be reached. */
export async function withKeys<T>(
  config: Config,
  only: Account | undefined,
  work: (open: OpenKeys) => Promise<T>,
): Promise<T> {
  const { log, explain } = storeFailures('The key file cannot be used')
  async function run(store: Store): Promise<T> {
    const keyStore = await openKeyStore(store, config.apiKeys?.file, log)
    const { keys, deleted } = await keyStore.changes()
    // A scan of Redis may give a record twice.
    const wanted = [...new Map(keys.map((key) => [key.id, key])).values()].filter(
      (key) => isUnexpired(key) && key.account === (only ?? key.account),
    )
    return work({ keyStore, store, keys: wanted.sort((a, b) => a.stamp - b.stamp), deleted })
  }
  if (config.redis) return withRedis(config, run)

  const store = new MemoryStore()
  try {
    return await run(store)
  } catch (error) {
    throw explain(error)
  } finally {
    await store.close()
  }
}
