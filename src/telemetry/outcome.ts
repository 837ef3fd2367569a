import { routeName } from '../config/schema/routes.js'
import type { RequestContext } from '../http/context.js'

/** The route as the config or the contract names it, never as the client spelled it. */
export function routeOf({ endpoint, match }: RequestContext): string {
  return endpoint ?? (match ? routeName(match.route) : 'none')
}

/** One of a fixed few words: a refusal's code, or how the request was served. */
export function outcomeOf({ refusal, reply }: RequestContext): string {
  if (refusal) return refusal.code
  if (!reply.raw.writableEnded && reply.raw.statusCode !== 101) return 'aborted'
  if (reply.request.exchange) return 'proxied'
  return reply.raw.statusCode === 503 ? 'not_ready' : 'ok'
}
