import { Loop } from '../common/async.js'
import { Busy, Refusal } from '../common/refusal.js'
import type { RequestContext } from '../http/context.js'
import { toRefusal } from '../http/respond.js'
import type { Runtime } from '../http/runtime.js'
import { Postponed } from './postponed.js'
import { endOf, hasLostGate, isStillAdmitted, readmit } from './readmit.js'

const CHECK_EVERY = 1000

const CLIENT_LEFT = new Refusal('invalid_request', 'The client left')

function cut(ctx: RequestContext, refusal: Refusal | undefined): void {
  if (!refusal) return
  ctx.refusal = refusal
  ctx.reply.request.exchange?.cancel(refusal)
}

/** The requests in flight: to cut those that lose their right, and to wait for at shutdown. */
export class OpenRequests {
  /** Not a Set: its outgrown tables would keep finished requests alive into the old generation. */
  readonly all: RequestContext[] = []
  readonly #readmitting = new Set<RequestContext>()
  readonly #postponed = new WeakMap<RequestContext, Postponed>()
  readonly #loop: Loop

  constructor(
    private readonly current: () => Runtime,
    private readonly onEnd: (ctx: RequestContext) => void,
  ) {
    const { revocations, log } = current()
    this.#loop = new Loop(
      CHECK_EVERY,
      async () => this.#checkAll(),
      (error) => log.error(error),
    )
    revocations.events.on('change', this.#loop.wake)
  }

  add(ctx: RequestContext): void {
    ctx.slot = this.all.push(ctx) - 1
    ctx.reply.raw.on('close', () => this.#end(ctx))
  }

  /** For when the config has changed. */
  wake(): void {
    void this.#loop.wake()
  }

  close(): void {
    void this.#loop.stop()
  }

  #end(ctx: RequestContext): void {
    if (ctx.slot === undefined) return
    const last = this.all.pop()
    if (last && last !== ctx) {
      last.slot = ctx.slot
      this.all[ctx.slot] = last
    }
    ctx.slot = undefined
    this.onEnd(ctx)
    ctx.reply.request.exchange?.cancel(CLIENT_LEFT)
  }

  #checkAll(): void {
    const runtime = this.current()
    for (const ctx of this.all) {
      if (isStillAdmitted(ctx, runtime)) continue
      if (this.#readmitting.has(ctx)) cut(ctx, endOf(ctx, runtime))
      else if (!this.#postponed.get(ctx)?.holds(ctx, runtime)) void this.#readmit(ctx, runtime)
    }
  }

  async #readmit(ctx: RequestContext, runtime: Runtime): Promise<void> {
    if (!ctx.reply.request.exchange || !ctx.match) return
    this.#readmitting.add(ctx)
    try {
      await readmit(ctx, ctx.match, runtime)
      this.#postponed.delete(ctx)
    } catch (thrown) {
      // A crowd of reads excuses only what has yet to be judged, and not a sale that is known.
      const mayWait = thrown instanceof Busy && !hasLostGate(ctx, runtime)
      const postponed = mayWait && new Postponed(runtime, this.#postponed.get(ctx))
      if (postponed && postponed.forHowLong < runtime.config.session.ttl) this.#postponed.set(ctx, postponed)
      else cut(ctx, toRefusal(ctx, thrown))
    }
    this.#readmitting.delete(ctx)
  }
}
