import { setTimeout as sleep } from 'node:timers/promises'
import { GearApi } from '@gear-js/api'
import { coalesced, TimeoutError, within } from '../common/async.js'
import { messageOf } from '../common/errors.js'
import { headOf } from './blocks.js'
import { Provider } from './provider.js'
import { type ChainConfig, type Header, originOf } from './types.js'

export const ANY_READ = ''

const RECONNECT_AFTER = 500
const TICK = 1000
/** A node may limit our calls, so one that announces its blocks is asked little. */
const PROBE_EVERY = 5000
const ASK_HEAD_EVERY = 2000
/** A block's 3 s and some. */
const ANNOUNCEMENT_OVERDUE = 4000
/** Time to download and digest the runtime's metadata. */
const START_TIMEOUT = 30_000
/** `chain.timeout` may be short for the sake of sign-ins; a connection gets at least this long. */
const MIN_PATIENCE = 2000

/** One node, kept connected. Each connection gets a new `GearApi`, so no state survives a restart. */
export class ChainNode {
  readonly origin: string
  api: GearApi | undefined
  genesis: string | undefined
  head: Header | undefined
  advancedAt = Date.now()
  /** Why it cannot be asked just now. */
  problem: string | undefined = 'still connecting'
  /** Until the first attempt to connect has ended. */
  isStarting = true
  /** When it last failed a read, by token, or under `ANY_READ` for a call that concerns no token. */
  readonly failedAt = new Map<string, number>()
  /** When it last refused a call for its limit. */
  throttledAt = Number.NEGATIVE_INFINITY
  /** Simultaneous reads share a call for it. */
  readonly currentHead = coalesced((api: GearApi) => headOf(api, this.head, this.config))
  #provider: Provider | undefined
  #isClosed = false

  constructor(
    private readonly url: string,
    private readonly config: ChainConfig,
    private readonly onChange: () => void,
  ) {
    this.origin = originOf(url)
    void this.#stayConnected()
  }

  hasAnsweredSince(time: number): boolean {
    return (this.#provider?.answeredAt ?? 0) > time
  }

  close(): void {
    this.#isClosed = true
    void this.#provider?.disconnect().catch(() => {})
  }

  async #stayConnected(): Promise<void> {
    while (!this.#isClosed) {
      const provider = new Provider(this.url)
      this.#provider = provider
      const lost = new Promise<never>((_, reject) => {
        provider.on('disconnected', () => reject(new Error('the connection was closed')))
        provider.on('error', reject)
      })
      await Promise.race([lost, this.#use(provider)]).catch((error) => {
        this.api = undefined
        this.#report(messageOf(error))
      })
      await provider.disconnect().catch(() => {})
      await sleep(RECONNECT_AFTER)
    }
  }

  /** Ends only by failing. */
  async #use(provider: Provider): Promise<never> {
    const patience = Math.max(this.config.timeout, MIN_PATIENCE)
    await within(
      patience,
      provider.connect().then(() => provider.isReady),
    )
    this.genesis = await within(patience, provider.send<string>('chain_getBlockHash', [0]))
    if (this.config.genesis && this.genesis !== this.config.genesis) {
      throw new Error(`its genesis is ${this.genesis}, not chain.genesis`)
    }

    const api = await within(START_TIMEOUT, GearApi.create({ provider }))
    const { subscribeNewHeads, subscribeFinalizedHeads } = api.rpc.chain
    const subscribe = this.config.follow === 'best' ? subscribeNewHeads : subscribeFinalizedHeads
    let announcedAt = performance.now()
    const subscribed = subscribe(({ hash, number, parentHash }) => {
      announcedAt = performance.now()
      this.#advance({ hash: hash.toHex(), number: number.toNumber(), parent: parentHash.toHex() })
    })
    await within(patience, subscribed)

    let isSyncing = true
    let probedAt = 0
    let askedAt = 0
    const since = (time: number): number => performance.now() - time
    for (;;) {
      if (isSyncing || since(probedAt) >= PROBE_EVERY) {
        isSyncing = await probe(provider, patience)
        probedAt = performance.now()
      }
      if (!provider.isConnected) throw new Error('the connection was closed')
      this.api = api
      this.#report(isSyncing ? 'it is still syncing' : undefined)
      if (since(announcedAt) > ANNOUNCEMENT_OVERDUE && since(askedAt) >= ASK_HEAD_EVERY) {
        askedAt = performance.now()
        void this.#askHead(api)
      }
      await sleep(TICK)
    }
  }

  /** A node drops the subscription of a client that is slow to read, and goes on answering it. */
  async #askHead(api: GearApi): Promise<void> {
    const known = this.head
    const head = await headOf(api, known, this.config).catch(() => undefined)
    if (head && this.head === known) this.#advance(head)
  }

  #advance(head: Header): void {
    if (head.hash === this.head?.hash) return
    this.head = head
    this.advancedAt = Date.now()
    this.onChange()
  }

  #report(problem: string | undefined): void {
    this.problem = problem
    this.isStarting = false
    this.onChange()
  }
}

/** Whether the node is syncing. Any answer shows that it lives, a refusal of the method too. */
async function probe(provider: Provider, patience: number): Promise<boolean> {
  try {
    return (await within(patience, provider.send<{ isSyncing: boolean }>('system_health', []))).isSyncing
  } catch (error) {
    if (error instanceof TimeoutError) throw error
    return false
  }
}
