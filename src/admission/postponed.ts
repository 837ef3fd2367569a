import type { RequestContext } from '../http/context.js'
import type { Runtime } from '../http/runtime.js'
import { hasLostGate } from './readmit.js'

const MAX_PAUSE = 60_000

/**
 * An open request that could not be judged again because too many reads were waiting. It is tried again
 * after a random and growing pause, so that a crowd of streams thins out until the node can answer.
 */
export class Postponed {
  readonly #since: number
  readonly #until: number

  constructor(
    private readonly runtime: Runtime,
    before: Postponed | undefined,
  ) {
    this.#since = before ? before.#since : performance.now()
    this.#until = performance.now() + Math.random() * Math.min(2 * this.forHowLong, MAX_PAUSE)
  }

  get forHowLong(): number {
    return performance.now() - this.#since
  }

  /** Whether it should wait on. A reload or a withdrawal ends the pause. */
  holds(ctx: RequestContext, runtime: Runtime): boolean {
    return runtime === this.runtime && performance.now() < this.#until && !hasLostGate(ctx, runtime)
  }
}
