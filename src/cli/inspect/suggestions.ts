// The ways in which a program's queries could be gates. The config's own checks decide which are.
import { attempt } from '../../config/attempt.js'
import { ACCOUNT } from '../../config/idl/arguments.js'
import type { Query } from '../../config/idl/idl.js'
import { type Plan, planFor } from '../../config/idl/plan.js'
import { follow } from '../../config/idl/steps.js'
import { namesOf, type Type } from '../../config/idl/types.js'

interface Suggestion {
  keys: { call: string; args?: unknown[]; field?: string; oneOf?: string[] }
  plan: Plan
  /** What stands in `keys` only as an example. */
  toSet: string[]
}

const MAX_FIELD_DEPTH = 3
const MAX_PER_QUERY = 12

function sampleOf(type: Type): unknown {
  switch (type.kind) {
    case 'integer':
      return '0'
    case 'bool':
      return 'false'
    case 'string':
      return 'text'
    case 'account':
    case 'bytes':
      return `0x${'00'.repeat('length' in type ? type.length : 32)}`
    case 'list':
      return Array.from({ length: type.length ?? 0 }, () => sampleOf(type.item))
    case 'struct':
      return type.fields.map((field) => sampleOf(field.type))
    case 'option':
      return null
    default:
      return Object.fromEntries(type.fields.slice(0, 1).map((field) => [field.name, sampleOf(field.type)]))
  }
}

/** The result itself, and each field in it. */
function* partsOf(
  query: Query,
  takesAccount: boolean,
  path: string[],
): Iterable<[field: string | undefined, Type]> {
  const field = path.join('.') || undefined
  const { type } = follow(query, takesAccount, field)
  yield [field, type]
  if (type.kind !== 'struct' || path.length === MAX_FIELD_DEPTH) return
  for (const name of namesOf(type.fields)) yield* partsOf(query, takesAccount, [...path, name])
}

export function suggestionsFor(query: Query): Suggestion[] {
  const params = query.params.fields
  const signerAt = params.findIndex(({ type }) => type.kind === 'account')
  const args = params.map(({ type }, at) => (at === signerAt ? ACCOUNT : sampleOf(type)))
  const others = namesOf(params).filter((_, at) => at !== signerAt)

  const suggestions = [...partsOf(query, signerAt >= 0, [])].flatMap(([field, type]) => {
    const variants = type.kind === 'enum' ? namesOf(type.fields) : undefined
    const oneOf = variants?.slice(-1) ?? (type.kind === 'string' && !field ? ['text'] : undefined)
    const keys = { call: query.name, args: args.length > 0 ? args : undefined, field, oneOf }
    const plan = attempt(() => planFor(query, keys))
    const choice = variants ? `oneOf (from ${variants.join(', ')})` : 'oneOf'
    return plan ? { keys, plan, toSet: oneOf ? [...others, choice] : others } : []
  })
  return suggestions.slice(0, MAX_PER_QUERY)
}
