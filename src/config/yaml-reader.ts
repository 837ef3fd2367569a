// From YAML's nodes to plain values, in one pass. The library's own `toJS` searches the document for
// each alias, and allows an anchor only 100 uses.
import {
  type Alias,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  type Pair,
  type Scalar,
  type YAMLMap,
} from 'yaml'
import type { KeyPath, Problem } from './problems.js'
import { NOT_UTF8, UNREADABLE } from './text.js'
import { expand, type Variables } from './variables.js'

export const MAX_VALUES = 1_000_000

/** Written out, since `toLocaleString` would load 7 MB of locale data. */
export const TOO_MANY_VALUES = 'has more than 1,000,000 lines or values, which is the limit'

/** Keys that take `a, b`. Inside `{ }` YAML reads that as the value `a`, and then a key `b` with none. */
const COMMA_LISTS = new Set(['methods', 'address', 'sum', 'origins', 'domains', 'proxies', 'trustProxy'])

const isMapValue = (value: unknown): value is object => value instanceof Object && !Array.isArray(value)
const startOf = (node: unknown): number | undefined => (isNode(node) ? node.range?.[0] : undefined)
const keyOf = ({ key }: Pair): string => (isScalar(key) ? (key.source ?? '') : String(key))

export class YamlReader {
  /** What YAML would otherwise settle in silence, and variables that are not set. */
  readonly problems: Problem[] = []
  readonly #offsets = new WeakMap<object, Map<PropertyKey, number | undefined>>()
  /** An anchor has no entry's value until its node has been read to the end. */
  readonly #anchors = new Map<string, { value: unknown; count: number } | undefined>()
  #count = 0

  constructor(private readonly variables: Variables) {}

  read(node: unknown, path: KeyPath): unknown {
    if (isAlias(node)) return this.#alias(node)
    const anchor = isNode(node) ? node.anchor : undefined
    if (anchor) this.#anchors.set(anchor, undefined)
    const before = this.#count
    this.#add(1)
    let value: unknown = null
    if (isSeq(node)) value = this.#list(node.items, path)
    else if (isMap(node)) value = this.#map(node, path)
    else if (isScalar(node)) value = this.#scalar(node, path)
    if (anchor) this.#anchors.set(anchor, { value, count: this.#count - before })
    return value
  }

  /** Where a key of what was read starts, or else the nearest enclosing key that the file has. */
  offsetOf(root: unknown, path: KeyPath): number {
    let value = root
    let offset = 0
    for (const key of path) {
      if (!(value instanceof Object)) break
      offset = this.#offsets.get(value)?.get(key) ?? offset
      value = Reflect.get(value, key)
    }
    return offset
  }

  #add(count: number): void {
    this.#count += count
    if (this.#count > MAX_VALUES) throw new Error(TOO_MANY_VALUES)
  }

  #alias({ source }: Alias): unknown {
    const anchored = this.#anchors.get(source)
    if (anchored) {
      this.#add(anchored.count)
      return anchored.value
    }
    if (this.#anchors.has(source)) throw new Error(`the alias *${source} is circular`)
    // A wildcard host with no quotes, `*.example.com`.
    if (source.startsWith('.')) return `*${source}`
    throw new Error(`the alias *${source} has no anchor &${source} before it`)
  }

  #scalar({ value, type }: Scalar, path: KeyPath): string | null {
    if (typeof value !== 'string' || (type === 'PLAIN' && /^(|~|null)$/.test(value))) return null
    const report = (message: string): void => void this.problems.push({ path, message })
    const text = expand(value, this.variables, report)
    if (text.includes(UNREADABLE)) report(NOT_UTF8)
    return text
  }

  #list(items: unknown[], path: KeyPath): unknown[] {
    const list = items.map((item, at) => this.read(item, [...path, at]))
    this.#offsets.set(list, new Map(items.map((item, at) => [at, startOf(item)])))
    return list
  }

  #map({ items, flow }: YAMLMap, path: KeyPath): object {
    const entries = new Map<string, unknown>()
    const offsets = new Map<PropertyKey, number | undefined>()
    let last = ''
    for (const pair of items) {
      const listed = entries.get(last)
      if (flow && pair.value === null && COMMA_LISTS.has(last) && typeof listed === 'string') {
        entries.set(last, `${listed}, ${this.read(pair.key, [...path, last])}`)
        continue
      }
      last = keyOf(pair)
      if (entries.has(last))
        this.problems.push({ path: [...path, last], message: 'duplicate key; keep one of the two' })
      entries.set(last, this.read(pair.value, [...path, last]))
      offsets.set(last, startOf(pair.key))
    }
    const map = Object.fromEntries(merged(entries))
    this.#offsets.set(map, offsets)
    return map
  }
}

/** YAML's `<<`: the keys of other maps, where this one and earlier ones have none. */
function merged(entries: Map<string, unknown>): Map<string, unknown> {
  const sources = entries.has('<<') ? [entries.get('<<')].flat() : []
  entries.delete('<<')
  for (const source of sources) {
    if (!isMapValue(source)) throw new Error('`<<` takes a map, or a list of maps')
    for (const [key, value] of Object.entries(source)) if (!entries.has(key)) entries.set(key, value)
  }
  return entries
}
