import type { GearApi } from '@gear-js/api'
import { LRUCache } from 'lru-cache'

interface Lookup<T> {
  result: Promise<T>
  settle: [resolve: (value: T) => void, reject: (error: unknown) => void]
  /** Until then a caller only waits. */
  askAgainAt: number
}

/**
 * Answers that many reads need, asked for once on each connection. A call may hang, so a caller who
 * comes `patience` after it asks again, and the first answer serves them all. A failure is not kept,
 * unless `isAnswer` says so, and then for `patience`.
 */
export class Lookups<T> {
  readonly #known = new WeakMap<GearApi, LRUCache<string, Lookup<T>>>()

  constructor(
    private readonly max: number,
    private readonly patience = 1000,
    private readonly isAnswer = (_failure: unknown): boolean => false,
  ) {}

  get(api: GearApi, key: string, look: () => Promise<T>): Promise<T> {
    const known = this.#known.get(api) ?? new LRUCache({ max: this.max })
    this.#known.set(api, known)
    const lookup = known.get(key) ?? this.#open(known, key)
    if (performance.now() >= lookup.askAgainAt) {
      lookup.askAgainAt = performance.now() + this.patience
      look().then(...lookup.settle)
    }
    return lookup.result
  }

  #open(known: LRUCache<string, Lookup<T>>, key: string): Lookup<T> {
    const lookup = { askAgainAt: 0 } as Lookup<T>
    lookup.result = new Promise((...settle) => {
      lookup.settle = settle
    })
    lookup.result.then(
      () => {
        lookup.askAgainAt = Number.POSITIVE_INFINITY
      },
      (failure) => {
        lookup.askAgainAt = Number.POSITIVE_INFINITY
        if (this.isAnswer(failure)) known.set(key, lookup, { ttl: this.patience })
        else known.delete(key)
      },
    )
    known.set(key, lookup)
    return lookup
  }
}
