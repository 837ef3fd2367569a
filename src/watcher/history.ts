import type { BlockChanges, BlockRef, Trace } from '../chain/types.js'
import { type Account, accountBytes } from '../common/address.js'

const BLOCKS_REMEMBERED = 32

export const bytesOf = ({ named }: Trace): Buffer => Buffer.from(named.buffer, named.byteOffset, named.length)

/** The blocks followed lately, each with the number of silent changes up to it. */
export class History {
  #blocks: (BlockChanges & { silentChanges: number })[] = []

  startAt({ hash }: BlockRef, silentChanges: number): void {
    this.#blocks = [{ hash, retracted: false, traces: new Map(), silentChanges }]
  }

  add(block: BlockChanges, silentChanges: number): void {
    if (this.#blocks.push({ ...block, silentChanges }) > BLOCKS_REMEMBERED) this.#blocks.shift()
  }

  /** How many silent changes a read at this block saw, and which tokens have named the account since. */
  since(readAt: string, account: Account): { silentChanges: number; tokens: string[] } | undefined {
    const position = this.#blocks.findIndex(({ hash, retracted }) => hash === readAt && !retracted)
    const block = this.#blocks[position]
    if (!block) return undefined
    const tokens = this.#blocks
      .slice(position + 1)
      .flatMap(({ traces }) => [...traces])
      .filter(([, trace]) => bytesOf(trace).includes(accountBytes(account)))
      .map(([token]) => token)
    return { silentChanges: block.silentChanges, tokens }
  }
}
