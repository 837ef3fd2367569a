import { Refusal } from '../../common/refusal.js'
import { SILENT } from './output.js'

/** A store logs why it failed, and throws only what a client may see. An operator needs the former. */
export function storeFailures(cause: string) {
  const warn = (line: unknown): void => {
    cause = String(line)
  }
  return {
    log: { ...SILENT, warn },
    explain: (error: unknown): unknown => (error instanceof Refusal ? new Error(cause) : error),
  }
}
