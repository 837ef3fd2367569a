import { PAGE_SIZE, type Revocation, type RevocationPage } from './store.js'

/** The memory store's revocations, in order. A cursor counts them from the first there ever was. */
export class MemoryLog {
  readonly #entries: Revocation[] = []
  #dropped = 0

  add(revocation: Revocation): void {
    this.#entries.push(revocation)
  }

  page(after: string | undefined): Omit<RevocationPage, 'birth' | 'round'> {
    const start = Math.max(0, Number(after ?? 0) - this.#dropped)
    const entries = this.#entries.slice(start, start + PAGE_SIZE)
    const end = start + entries.length
    const cursor = String(this.#dropped + end)
    return { entries, fromStart: after === undefined, cursor, more: end < this.#entries.length }
  }

  /** Drops the oldest, up to the first that lasts until `time`. */
  dropBefore(time: number): void {
    const firstLive = this.#entries.findIndex(({ until }) => until >= time)
    this.#dropped += this.#entries.splice(0, firstLive < 0 ? this.#entries.length : firstLive).length
  }
}
