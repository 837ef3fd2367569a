import { type ParseArgsConfig, parseArgs } from 'node:util'
import { messageOf } from '../../common/errors.js'

/** Resolves to the exit code. */
export type Runnable = (args: string[]) => Promise<number>

export class UsageError extends Error {
  constructor(
    message: string,
    readonly help?: string,
  ) {
    super(message)
  }
}

type Options = NonNullable<ParseArgsConfig['options']>

type Flags<Known extends Options> = {
  [Name in keyof Known]?: Known[Name]['type'] extends 'boolean' ? boolean : string
}

interface Command<Known extends Options> {
  help: string
  options: Known
  /** How many arguments it takes besides options. */
  arity?: [min: number, max: number]
  run(flags: Flags<Known>, args: string[]): Promise<number>
}

export const CONFIG_OPTION = { config: { type: 'string', short: 'c' } } as const

export const CONFIG_HELP =
  '  -c, --config FILE   Default: varagate.yaml, or the environment if there is no such file'

export function command<const Known extends Options>({
  help,
  options,
  arity = [0, 0],
  run,
}: Command<Known>): Runnable {
  const parse = (args: string[]) => {
    try {
      return parseArgs({ args, options, allowPositionals: true })
    } catch (error) {
      throw new UsageError(messageOf(error).split('. ')[0] ?? '', help)
    }
  }
  return async (args) => {
    if (args.includes('--help') || args.includes('-h')) {
      console.log(help)
      return 0
    }
    const { values, positionals } = parse(args)
    const [min, max] = arity
    if (positionals.length < min) throw new UsageError('An argument is missing.', help)
    if (positionals.length > max) throw new UsageError('There are too many arguments.', help)
    return run(values as Flags<Known>, positionals)
  }
}
