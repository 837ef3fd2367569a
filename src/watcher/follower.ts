import { type BlockChanges, type BlockRef, type Purpose, pickTokens } from '../chain/types.js'
import type { Account } from '../common/address.js'
import { Loop } from '../common/async.js'
import type { SessionContext } from '../session/context.js'
import type { Checkpoint, LeaseResult, Use } from '../store/store.js'
import { bytesOf, History } from './history.js'
import { IndexLoader } from './index-loader.js'
import { Awaited } from './issued.js'
import { type LiveAccount, LiveAccounts } from './live-accounts.js'
import { type FirstRead, recheck } from './recheck.js'
import { RecheckQueue } from './recheck-queue.js'
import { Sweeps } from './sweeps.js'
import type { WatchReports } from './verdicts.js'

const POLL_EVERY = 250
const PRUNE_EVERY = 600_000
/** How long an issuance's block may stay unknown: another replica's node can be a moment ahead. */
const AWAIT_BLOCK_FOR = 1000

/** An issuance that has yet to be checked against the blocks since its read. */
interface Pending {
  account: Account
  live: LiveAccount
  readAt: string
  receivedAt: number
}

/** One replica's turn at following the chain, from taking the lease to losing it. */
export class BlockFollower {
  /** The last block whose changes are known. All re-reads are made at it. */
  head: BlockRef | undefined
  readonly loop: Loop

  readonly #accounts = new LiveAccounts()
  readonly #index: IndexLoader
  readonly #rechecks: RecheckQueue
  readonly #sweeps: Sweeps
  readonly #awaited = new Awaited()
  readonly #history = new History()
  #pending: Pending[] = []
  /** They wait for the first blocks, and the first accounts. */
  #earlyUses: Use[] | undefined = []
  /** The version of the gates that the history is of. */
  #watchedGates: string | undefined
  /** The last block whose named accounts have all been tried. */
  #done: BlockRef | undefined
  #namedByIssuance = false
  #prunedAt = performance.now()

  constructor(
    private readonly context: () => SessionContext,
    private readonly reports: WatchReports,
    from: Checkpoint | undefined,
  ) {
    this.head = this.#done = from?.block
    this.#watchedGates = from?.unfinished ? undefined : from?.gates
    this.#index = new IndexLoader(context().store, this.#accounts)
    this.#rechecks = new RecheckQueue(context, (...task) => this.#recheck(...task), reports.failed)
    this.#sweeps = new Sweeps(context, this.#accounts, this.#rechecks, from)
    if (from) this.#history.startAt(from.block, this.#sweeps.count)
    this.loop = new Loop(POLL_EVERY, () => this.#follow(), reports.failed)
    void this.loop.wake()
  }

  receive({ issuances, uses }: LeaseResult): void {
    for (const { account, readAt, jwt } of issuances) {
      const isNew = !this.#accounts.all.has(account)
      const live = this.#accounts.add(account, this.#sweeps.count)
      if (isNew && jwt) live.isWhollyKnown = true
      if (jwt) live.learn(jwt)
      else this.#sweeps.earlierReleaseAt = Date.now()
      const pending = { account, live, readAt, receivedAt: performance.now() }
      if (this.#earlyUses || !this.#check(pending, false)) this.#pending.push(pending)
    }
    if (this.#earlyUses) this.#earlyUses = this.#earlyUses.concat(uses)
    else for (const use of uses) this.#sweeps.used(use)
  }

  checkpoint(): Checkpoint | undefined {
    const { hasNamed, hasBacklog } = this.#rechecks
    const { isUnfinished, earlierReleaseAt } = this.#sweeps
    if (!hasNamed) this.#done = this.head
    // Named accounts come back with a replay from `#done`, unless an issuance named them.
    const unfinished =
      isUnfinished || hasBacklog || this.#pending.length > 0 || (hasNamed && this.#namedByIssuance)
    this.#namedByIssuance &&= hasNamed
    return this.#done && { block: this.#done, gates: this.#watchedGates ?? '', unfinished, earlierReleaseAt }
  }

  stop(): void {
    void this.loop.stop()
    this.#rechecks.stop()
    this.#index.stop()
  }

  async #follow(): Promise<void> {
    const { chain, config, gates } = this.context()
    await this.#index.start()
    const askedAt = performance.now()
    const { head, blocks } = await chain.progress(this.head, pickTokens(config.tokens, gates.tokens))
    await this.#index.cover((blocks ?? []).flatMap(({ traces }) => [...traces.values()].map(bytesOf)))
    this.head = head

    for (const block of blocks ?? []) this.#take(block)
    // The history knows only of the tokens that were watched when it was written.
    if (!blocks || this.#watchedGates !== gates.version) {
      const isAnyoneSignedIn = !this.#index.isLoaded || this.#accounts.all.size > 0
      for (const token of isAnyoneSignedIn ? gates.tokens : []) this.#sweeps.changed(token)
      this.#history.startAt(head, this.#sweeps.count)
      this.#watchedGates = gates.version
    }
    this.#pending = this.#pending.filter(
      (one) => !this.#check(one, askedAt - one.receivedAt >= AWAIT_BLOCK_FOR),
    )
    for (const use of this.#earlyUses ?? []) this.#sweeps.used(use)
    this.#earlyUses = undefined
    await this.#sweeps.startRoundIfDue()

    if (performance.now() - this.#prunedAt < PRUNE_EVERY) return
    this.#prunedAt = performance.now()
    this.#accounts.prune(config.session.maxAge + config.session.ttl)
  }

  #take(block: BlockChanges): void {
    for (const [token, trace] of block.traces) {
      for (const account of this.#accounts.namedIn(bytesOf(trace))) this.#rechecks.name(account, token)
      if (trace.isSilent) this.#sweeps.changed(token)
    }
    this.#history.add(block, this.#sweeps.count)
  }

  /** An issuance is news to us only now, so the blocks since its read are searched for it. False if it must wait. */
  #check({ account, live, readAt }: Pending, hasWaited: boolean): boolean {
    const since = this.#history.since(readAt, account)
    if (!since && readAt && !hasWaited) return false

    if (since) live.upToDateAt = Math.min(live.upToDateAt, since.silentChanges)
    for (const token of since?.tokens ?? this.context().gates.tokens) {
      this.#rechecks.name(account, token)
      this.#namedByIssuance = true
    }
    return true
  }

  async #recheck(account: Account, token: string, purpose: Purpose): Promise<FirstRead> {
    const live = this.#accounts.all.get(account) ?? this.#accounts.add(account, 0)
    const task = {
      account,
      token,
      purpose,
      live,
      head: () => this.head,
      awaited: this.#awaited,
      reports: this.reports,
    }
    const first = await recheck(this.context(), task)
    live.isWhollyKnown = true
    return first
  }
}
