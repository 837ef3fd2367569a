import { appendFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs'
import { dirname } from 'node:path'

/** The signing keys, the records of API keys, and the variables that the config may take secrets from. */
const PRIVATE_FILES = ['/keys/*.pem', '/data/api-keys.json*', '/.env']

/** Adds to a `.gitignore` the lines that it lacks, and says whether there were any. */
export function ignorePrivateFiles(path: string): boolean {
  const text = existsSync(path) ? readFileSync(path, 'utf8') : ''
  const lines = text.split('\n').map((line) => line.trim())
  const missing = PRIVATE_FILES.filter((pattern) => !lines.includes(pattern))
  if (missing.length === 0) return false
  mkdirSync(dirname(path), { recursive: true })
  appendFileSync(path, `${text && '\n'}# varagate's keys and secrets\n${missing.join('\n')}\n`)
  return true
}
