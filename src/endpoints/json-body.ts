import type { z } from 'zod'
import { Refusal } from '../common/refusal.js'
import type { RequestContext } from '../http/context.js'
import { HEADERS_TIMEOUT } from '../http/request.js'
import { checkBody, hasBody, inviteBody, TOO_SLOW, tooLarge } from '../proxy/body.js'

const MAX_BODY = 32 * 1024

function readText({ request, reply }: RequestContext): Promise<string> {
  checkBody(request, MAX_BODY)
  inviteBody(request, reply.raw)
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = []
    let bytes = 0
    const timer = setTimeout(reject, HEADERS_TIMEOUT, TOO_SLOW).unref()
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length
      if (bytes > MAX_BODY) reject(tooLarge(MAX_BODY))
      else chunks.push(chunk)
    })
    request.on('end', () => {
      clearTimeout(timer)
      resolve(new TextDecoder().decode(Buffer.concat(chunks)))
    })
  })
}

function parseJson(text: string): unknown {
  try {
    return text.trim() === '' ? {} : JSON.parse(text)
  } catch {
    throw new Refusal('invalid_request', 'The body is not valid JSON')
  }
}

const KINDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a JSON object',
}

/** For the faults that a schema does not word itself. */
const inPlainWords: z.core.$ZodErrorMap = (issue) => {
  if (issue.input === undefined) return 'is required'
  if (issue.code === 'invalid_type') return `must be ${KINDS[issue.expected] ?? issue.expected}`
  if (issue.code === 'invalid_value') return `must be one of ${issue.values.join(', ')}`
  if (issue.code === 'too_big') return `must be at most ${issue.maximum}`
  if (issue.code !== 'too_small') return undefined
  if (issue.origin !== 'number' && issue.origin !== 'int') return 'must not be empty'
  return `must be ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}`
}

/** Fastify's parsers are off for the proxy's sake. No body and an empty one both read as `{}`. */
export async function readJson<Schema extends z.ZodType>(
  ctx: RequestContext,
  schema: Schema,
): Promise<z.output<Schema>> {
  const json = parseJson(hasBody(ctx.request) ? await readText(ctx) : '')
  const result = schema.safeParse(json, { error: inPlainWords })
  if (result.success) return result.data
  const causes = result.error.issues.map(({ path, message }) => `${path.join('.') || 'body'}: ${message}`)
  throw new Refusal('invalid_request', causes.join('; '))
}
