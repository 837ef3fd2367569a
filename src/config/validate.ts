import { resolve } from 'node:path'
import { ConfigError, describeIssue, type KeyPath, keyName, type Problem, problemsOf } from './problems.js'
import { referenceProblems } from './references.js'
import { type Config, configSchema } from './schema/index.js'
import { warningsOf } from './warnings.js'

/** A config as written somewhere: in a file, in the environment or in code. */
export interface Source {
  written: unknown
  /** The folder that its file paths are relative to. */
  folder: string
  /** What went wrong while reading it. */
  problems?: Problem[]
  warnings?: Problem[]
  /** Where a key stands, in words that lead its author to it. */
  place?: (path: KeyPath) => string
}

export interface Loaded {
  config: Config
  warnings: string[]
  /** The files it was made from. */
  files: string[]
}

/** Finds warnings that take the layers above this one to see. */
export type Review = (config: Config, place: (path: KeyPath) => string) => Iterable<Problem>

/** The one way to a `Config`. Throws a `ConfigError` that lists every problem. */
export function validate(source: Source, review?: Review): Loaded {
  const { written, folder, problems = [], warnings = [], place = keyName } = source
  const files = new Set<string>()
  const locate = (path: string): string => {
    files.add(resolve(folder, path))
    return resolve(folder, path)
  }
  const line = ({ path, message }: Problem): string => `${place(path) || 'config'}: ${message}`

  const { data: config, error } = configSchema(locate, (path) => resolve(folder, path)).safeParse(written, {
    error: describeIssue,
  })
  // A value that could not be read fails the schema too; its first problem names the cause.
  const unread = new Set(problems.map(({ path }) => place(path)))
  const found = [...problemsOf(error?.issues ?? []), ...referenceProblems(written)]
  const all = [...problems, ...found.filter(({ path }) => !unread.has(place(path)))]
  if (!config || all.length > 0) {
    throw new ConfigError(
      [...new Set(all.map(line))].sort(new Intl.Collator('en', { numeric: true }).compare),
    )
  }
  const doubts = [...warnings, ...warningsOf(config), ...(review?.(config, place) ?? [])]
  return { config, warnings: doubts.map(line), files: [...files] }
}
