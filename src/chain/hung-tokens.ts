import { TimeoutError } from '../common/async.js'
import { BadReply } from './query.js'

/** The tokens that hang: a read has timed out, and no node has answered another since it began. */
export class HungTokens {
  readonly #hung = new Set<string>()
  readonly #answeredAt = new Map<string, number>()

  has(token: string): boolean {
    return this.#hung.has(token)
  }

  /** Learns from a read's outcome, also if nobody waits for it any more. */
  watch(token: string, read: Promise<unknown>): void {
    const beganAt = performance.now()
    const answered = (): void => {
      this.#answeredAt.set(token, performance.now())
      this.#hung.delete(token)
    }
    read.then(answered, (error) => {
      if (error instanceof BadReply) answered()
      else if (error instanceof TimeoutError && (this.#answeredAt.get(token) ?? 0) < beganAt)
        this.#hung.add(token)
    })
  }
}
