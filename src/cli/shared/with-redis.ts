import type { Config } from '../../config/schema/index.js'
import { RedisStore } from '../../store/redis.js'
import { storeFailures } from './store-failures.js'

/** Runs `work` on the gateways' Redis, and names the cause if that cannot be reached. */
export async function withRedis<T>({ redis }: Config, work: (store: RedisStore) => Promise<T>): Promise<T> {
  if (!redis) {
    throw new Error(
      "This needs `redis` in the config. Without it sessions live in the gateway's memory, and a restart ends them.",
    )
  }
  const { log, explain } = storeFailures('Redis is down')
  const store = await RedisStore.open(redis, log)
  try {
    return await work(store)
  } catch (error) {
    throw explain(error)
  } finally {
    await store.close()
  }
}
