import type { Account } from '../common/address.js'
import { TimeoutError, within } from '../common/async.js'
import { messageOf } from '../common/errors.js'
import type { Token } from '../config/schema/tokens.js'
import { Balances } from './balances.js'
import { HungTokens } from './hung-tokens.js'
import { Lanes, QueueFull } from './lanes.js'
import { ANY_READ } from './node.js'
import { type Candidate, NO_NODE, type Nodes } from './nodes.js'
import { BadReply, ProgramExited } from './query.js'
import { despiteThrottling, isThrottling } from './throttling.js'
import { type ChainConfig, failedReading, type Reading, type ReadOptions, type Tokens } from './types.js'

const OPTIONAL_GRACE = 300
const THROTTLED_FOR = 30_000

/** One try of a read on one node. */
interface Attempt {
  reading: Reading
  /** Whether another node might do better. */
  nodeFailed: boolean
}

/** Reads an account's holdings at one block, from the best node that answers. */
export class Reader {
  readonly #balances = new Balances()
  readonly #hung = new HungTokens()
  readonly #lanes: Lanes

  constructor(
    private readonly config: ChainConfig,
    private readonly nodes: Nodes,
  ) {
    this.#lanes = new Lanes(config.maxReads, config.timeout)
  }

  async read(account: Account, tokens: Tokens, options: ReadOptions = {}): Promise<Reading> {
    const { optional = [], isHasty } = options
    const hung = Object.keys(tokens).filter((name) => this.#hung.has(name) && !optional.includes(name))
    if (!isHasty || hung.length === 0) return this.#read(account, tokens, options)
    const reading = await this.#read(account, tokens, { ...options, optional: [...optional, ...hung] })
    return {
      ...reading,
      isCutShort: Boolean(reading.block) && hung.some((name) => reading.failures.has(name)),
    }
  }

  async #read(account: Account, tokens: Tokens, options: ReadOptions): Promise<Reading> {
    const { at, optional = [] } = options
    const deadline = performance.now() + this.config.timeout
    const needed = Object.keys(tokens).filter((name) => !optional.includes(name))
    const candidates = await this.nodes.candidates(at?.number, needed)
    let best = failedReading(tokens, NO_NODE)

    for (const [tried, candidate] of candidates.entries()) {
      // A node that is behind may stand in for a silent one, but not overrule one that answers.
      if (candidate.isBehind && best.block && !at) break
      const until = performance.now() + (deadline - performance.now()) / (candidates.length - tried)
      const { reading, nodeFailed } = await this.#attempt(candidate, account, tokens, options, until)
      const readIn = ({ holdings }: Reading): number => needed.filter((name) => holdings.has(name)).length
      if (!best.block || readIn(reading) > readIn(best)) best = reading
      if (!nodeFailed) break
    }
    return best
  }

  async #attempt(
    { api, node }: Candidate,
    account: Account,
    tokens: Tokens,
    { at, purpose = 'sign-in', optional = [] }: ReadOptions,
    deadline: number,
  ): Promise<Attempt> {
    const insisting = <T>(until: number, call: () => Promise<T>): Promise<T> =>
      despiteThrottling(until, call, () => {
        node.throttledAt = performance.now()
      })
    // A node that limits us holds calls back until they time out, and it is we who ask too much.
    const isBusy = (error: unknown): boolean =>
      error instanceof QueueFull ||
      isThrottling(error) ||
      (error instanceof TimeoutError && performance.now() - node.throttledAt < THROTTLED_FOR)

    const reading = failedReading(tokens, 'no answer in time')
    const beganAt = performance.now()
    try {
      const { hash, number } =
        at ??
        (await within(
          deadline - performance.now(),
          insisting(deadline, () => node.currentHead(api)),
        ))
      reading.block = { hash, number }
    } catch (error) {
      node.failedAt.set(ANY_READ, performance.now())
      // Many reads share this one call, and a limit can hold it back before it has refused any.
      const isHeldBack = error instanceof TimeoutError && node.hasAnsweredSince(beganAt)
      return {
        reading: { ...failedReading(tokens, messageOf(error)), isBusy: isHeldBack || isBusy(error) },
        nodeFailed: true,
      }
    }

    const { hash } = reading.block
    let nodeFailed = false
    const readOne = async (name: string, token: Token): Promise<void> => {
      // A sweep gives way to a node's limit, and everything else insists.
      const read = (): ReturnType<Balances['read']> =>
        insisting(purpose === 'sweep' ? 0 : deadline, () => this.#balances.read(api, token, account, hash))
      const amount = this.#lanes.send(`${node.origin} ${purpose} ${name}`, deadline, read)
      this.#hung.watch(name, amount)
      try {
        reading.holdings.set(name, await amount)
      } catch (error) {
        noteFailure(reading, name, token, error)
        if (error instanceof BadReply || optional.includes(name)) return
        if (isBusy(error)) reading.isBusy = true
        nodeFailed = true
        node.failedAt.set(name, performance.now())
      }
    }

    const reads = Object.entries(tokens).map(([name, token]) => ({ name, done: readOne(name, token) }))
    await Promise.all(reads.map(({ name, done }) => optional.includes(name) || done))
    if (optional.length > 0)
      await within(OPTIONAL_GRACE, Promise.all(reads.map(({ done }) => done))).catch(() => {})

    // A copy, since an optional token may still answer.
    const holdings = new Map(reading.holdings)
    const failures = new Map([...reading.failures].filter(([name]) => !holdings.has(name)))
    return { reading: { ...reading, holdings, failures }, nodeFailed }
  }
}

function noteFailure(reading: Reading, name: string, token: Token, error: unknown): void {
  reading.failures.set(name, messageOf(error))
  if (isThrottling(error)) reading.isThrottled = true
  // That is for good, and no outage: nobody holds a token whose program is gone.
  if (error instanceof ProgramExited) {
    reading.holdings.set(name, { units: 0n, places: token.decimals ?? 0 })
    reading.exited = [...(reading.exited ?? []), name]
  }
}
