import { randomBytes } from 'node:crypto'
import type { Account } from '../../common/address.js'
import type { Amount } from '../../common/amount.js'
import { messageOf } from '../../common/errors.js'
import { Mismatch } from '../../config/idl/mismatch.js'
import type { Plan } from '../../config/idl/plan.js'
import { planWithoutIdl } from '../../config/idl/standards.js'
import { isStandard, planOf } from '../../config/idl/token.js'
import type { Value } from '../../config/idl/types.js'
import { keyName } from '../../config/problems.js'
import type { Token } from '../../config/schema/tokens.js'
import { Lookups } from '../lookups.js'
import { ask, askFirst, BadReply, NoProgram, type ProgramAt } from '../query.js'
import { count } from './count.js'
import { embeddedIdl } from './embedded.js'

/** An account that nobody has ever heard of. */
export const UNUSED: Account = `0x${randomBytes(32).toString('hex')}`

/** Sign-ins read at the head while the watcher is a few blocks behind. */
const BLOCKS_KEPT = 4
const ASK_AGAIN_AFTER = 1000

/** Reads what accounts hold of one token that lives in a program. */
export class ProgramReader {
  /** From an IDL or from `sails`. Absent while the program's embedded IDL has not been needed. */
  #plan: Plan | undefined
  /** A standard token with no IDL is first asked by its usual names, which saves downloading its code. */
  readonly #byName: Plan | undefined
  #places: number | undefined
  readonly #decimals = new Lookups<Value>(1)
  readonly #commonAnswers = new Lookups<Value | undefined>(
    BLOCKS_KEPT,
    ASK_AGAIN_AFTER,
    (failure) => failure instanceof BadReply,
  )
  readonly #unusedHolds = new Lookups<boolean>(BLOCKS_KEPT)

  constructor(private readonly token: Token) {
    const usual = !token.idl && isStandard(token) ? planWithoutIdl(token) : undefined
    this.#plan = token.sails ? usual : token.idl
    this.#byName = usual
    this.#places = token.decimals
  }

  async read(where: ProgramAt, account: Account): Promise<Amount> {
    let failure: BadReply | undefined
    if (!this.#plan && this.#byName) {
      try {
        return await this.#amount(where, this.#byName, await this.#units(where, this.#byName, account))
      } catch (error) {
        if (!(error instanceof BadReply) || error instanceof NoProgram) throw error
        failure = error
      }
    }
    const plan = this.#plan ?? (await this.#embeddedPlan(where, failure))
    this.#plan = plan
    return this.#amount(where, plan, await this.#guardedUnits(where, plan, account))
  }

  async #embeddedPlan(where: ProgramAt, failure: BadReply | undefined): Promise<Plan> {
    const idl = await embeddedIdl(where).catch((error) => {
      // It has just answered, so its answer says more.
      throw error instanceof NoProgram ? (failure ?? error) : error
    })
    if (!idl)
      throw failure ?? new BadReply('the program embeds no IDL, and a query needs one: give its `idl`')
    try {
      return planOf(this.token, idl)
    } catch (error) {
      const key = error instanceof Mismatch ? `${keyName(error.path)}: ` : ''
      throw new BadReply(`by its embedded IDL, ${key}${messageOf(error)}`)
    }
  }

  /**
   * An entry id that is off may be `TotalSupply`, which is zero only until the first mint. So a balance
   * counts only at a block at which an unused account has none. A query may give newcomers what it likes.
   */
  async #guardedUnits(where: ProgramAt, plan: Plan, account: Account): Promise<bigint> {
    const held = this.#units(where, plan, account)
    if (!plan.takesAccount || !isStandard(this.token) || 'method' in plan.query.route) return held
    // Asked beside it and not after it, or a slow program would take twice as long.
    const unusedHolds = this.#unusedHolds.get(where.api, where.at, () =>
      this.#units(where, plan, UNUSED).then((units) => units > 0n),
    )
    const units = await held
    if (units === 0n || !(await unusedHolds)) return units
    throw new BadReply(`${plan.query.name} gives a balance for an unused account, so it is not BalanceOf`)
  }

  async #units(
    where: ProgramAt,
    { query, args, takesAccount, steps }: Plan,
    account: Account,
  ): Promise<bigint> {
    const result = await (takesAccount
      ? ask(where, query, args, account)
      : this.#commonAnswers.get(where.api, where.at, () => ask(where, query, args)))
    const units = result === undefined ? undefined : count(steps, result, account)
    if (units !== undefined || this.token.errors === 'zero') return units ?? 0n
    throw new BadReply(
      `${query.name} answered with its error; if that means "holds nothing", set \`errors: zero\``,
    )
  }

  async #amount(where: ProgramAt, { decimals = [] }: Plan, units: bigint): Promise<Amount> {
    this.#places ??= await this.#decimals
      .get(where.api, '', () => askFirst(where, decimals))
      .then(Number, (error) => {
        if (!(error instanceof BadReply)) throw error
        throw new BadReply(`its decimals could not be read, so set \`decimals\` (${error.message})`)
      })
    return { units, places: this.#places }
  }
}
