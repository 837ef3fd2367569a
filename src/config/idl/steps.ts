// How a query's result becomes an amount, worked out from its type before anything is asked.
import { suggest } from '../problems.js'
import { ACCOUNT } from './arguments.js'
import type { Query } from './idl.js'
import { mismatch } from './mismatch.js'
import { describeType, type Field, hexOfText, namesOf, OK, SOME, type Type } from './types.js'

/** Each step but the last leads into a part of the value, and the last one counts that part. */
export type Step =
  | { take: 'some' | 'ok' | 'entry' | 'each' }
  | { take: 'field'; at: number }
  | { take: 'number' | 'length' | 'account' | 'one' }
  /** Variants by their numbers, or strings. */
  | { take: 'oneOf'; values: (number | string)[] }

export interface Wanted {
  field?: string
  oneOf?: string[]
}

/** The type of the values in a list of `(account, value)` pairs. */
function pairedType(item: Type): Type | undefined {
  const [key, value, third] = item.kind === 'struct' ? item.fields : []
  return key?.type.kind === 'account' && !key.name && !third ? value?.type : undefined
}

function oneOfStep(type: Type, oneOf: string[], what: string): Step {
  if (type.kind === 'string') return { take: 'oneOf', values: oneOf.map(hexOfText) }
  if (type.kind !== 'enum') mismatch(['oneOf'], `is for an enum or a string, but ${what}`)
  const names = namesOf(type.fields)
  const unknown = oneOf.find((name) => !names.includes(name))
  if (unknown !== undefined) mismatch(['oneOf'], `\`${unknown}\` is not a variant${suggest(unknown, names)}`)
  return { take: 'oneOf', values: oneOf.map((name) => names.indexOf(name)) }
}

/** `isOwn` says whether the value is about the signer alone. Until it is, only an account can be counted. */
function lastStep(
  type: Type,
  isOwn: boolean,
  isSome: boolean,
  { field, oneOf }: Wanted,
  query: string,
): Step {
  const what = `${field ? `\`${field}\` of ${query} is` : `${query} gives`} ${describeType(type)}`
  const key = [field ? 'field' : 'call']
  if (oneOf && (isOwn || type.kind === 'account')) return oneOfStep(type, oneOf, what)
  if (type.kind === 'account') return { take: 'account' }
  if (isOwn && isSome && (type.kind === 'struct' || type.kind === 'enum')) return { take: 'one' }
  if (!isOwn) {
    const fix = `put ${ACCOUNT} in \`args\`, or choose an account or a list of accounts with \`call\` or \`field\``
    mismatch(key, `${what}, the same for every account, so it would admit everyone; ${fix}`)
  }
  if (type.kind === 'integer' || type.kind === 'bool') return { take: 'number' }
  if (type.kind === 'list' && type.length === undefined) return { take: 'length' }
  if (type.kind === 'enum' || type.kind === 'string')
    mismatch(key, `${what}; say which values count with \`oneOf\``)
  if (type.kind === 'struct' && type.fields.length > 0) {
    mismatch(
      key,
      `${what}; choose the part that counts with \`field\`: one of ${namesOf(type.fields).join(', ')}`,
    )
  }
  return mismatch(key, `${what}, which is no amount; an integer, a bool, an account or a list would work`)
}

function fieldOf(type: Type, name: string, query: string): [at: number, field: Field] {
  const fields = type.kind === 'struct' ? type.fields : []
  const at = /^\d+$/.test(name) ? Number(name) : fields.findIndex((field) => field.name === name)
  const hint =
    type.kind === 'list' ? `; with ${ACCOUNT} a list counts as its length` : suggest(name, namesOf(fields))
  return [
    at,
    fields[at] ??
      mismatch(['field'], `\`${name}\` is not in ${describeType(type)}, which ${query} gives${hint}`),
  ]
}

/** The way to the part of a result that `field` names, with every `Option`, `Result` and list of accounts opened. */
export function follow({ name, result }: Query, takesAccount: boolean, field: string | undefined) {
  const path = field?.split('.') ?? []
  const steps: Step[] = []
  let isOwn = takesAccount
  let type = result
  const enter = (step: Step, inner: Type | undefined): void => {
    steps.push(step)
    type = inner ?? type
  }

  for (;;) {
    if (type.kind === 'option') enter({ take: 'some' }, type.fields[SOME]?.type)
    else if (type.kind === 'result') enter({ take: 'ok' }, type.fields[OK]?.type)
    else if (type.kind === 'list' && !isOwn) {
      const paired = pairedType(type.item)
      isOwn = paired !== undefined
      enter({ take: paired ? 'entry' : 'each' }, paired ?? type.item)
    } else {
      const next = path.shift()
      if (next === undefined) return { steps, type, isOwn }
      const [at, part] = fieldOf(type, next, name)
      enter({ take: 'field', at }, part.type)
    }
  }
}

export function stepsFor(query: Query, takesAccount: boolean, wanted: Wanted): Step[] {
  const { steps, type, isOwn } = follow(query, takesAccount, wanted.field)
  const last = lastStep(type, isOwn, steps.at(-1)?.take === 'some', wanted, query.name)
  const isAlways =
    last.take === 'oneOf' && type.kind === 'enum' && new Set(last.values).size === type.fields.length
  if (isAlways && steps.every(({ take }) => take === 'field')) {
    mismatch(['oneOf'], 'names every variant, so it would admit everyone')
  }
  return [...steps, last]
}
