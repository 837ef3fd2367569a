import type { FastifyInstance, FastifyReply } from 'fastify'
import { guardProxy } from '../admission/forward.js'
import type { OpenRequests } from '../admission/open-requests.js'
import { bareFastify } from '../common/bare-fastify.js'
import { OWN_PATHS, ownEndpoint } from '../endpoints/contract.js'
import { serveEndpoint } from '../endpoints/index.js'
import { RequestContext } from '../http/context.js'
import { refuseCaller } from '../http/pages.js'
import type { Request } from '../http/request.js'
import type { Runtime } from '../http/runtime.js'
import { ALL_METHODS, PROXY_ROUTE, registerProxy } from '../proxy/plugin.js'
import { createServer } from './server.js'
import { refuseUnparsed } from './unparsed.js'

declare module 'fastify' {
  interface FastifyRequest {
    ctx: RequestContext | undefined
  }
}

/** Fastify's router would decode the target, and refuse what it cannot. So it is told only the route. */
function routeFor(request: Request, { config }: Runtime): string {
  request.target = request.url ?? ''
  return ownEndpoint(request.target, config.basePath, config.apiKeys !== undefined) ?? PROXY_ROUTE
}

/** Builds the app without listening. */
export async function buildApp(current: () => Runtime, open: OpenRequests): Promise<FastifyInstance> {
  const app = bareFastify({
    serverFactory: (handle) => createServer(current().config.tls, handle),
    rewriteUrl: (request) => routeFor(request as Request, current()),
    clientErrorHandler: refuseUnparsed,
    exposeHeadRoutes: false,
  })
  // To Fastify no method has a body, so it parses none, whatever the Content-Type says.
  for (const method of ALL_METHODS) app.addHttpMethod(method, { hasBody: false, overrideExisting: true })
  app.decorateRequest('ctx', undefined)

  let hasWarned = false
  const begin = (reply: FastifyReply, endpoint?: string): RequestContext => {
    const ctx = new RequestContext(current(), reply, endpoint)
    const { runtime, client, headers } = ctx
    reply.request.ctx = ctx
    open.add(ctx)
    if (runtime.shutdown.aborted) reply.raw.shouldKeepAlive = false
    if (!hasWarned && !client.viaTrustedProxy && (headers['x-forwarded-for'] || headers.forwarded)) {
      hasWarned = true
      runtime.log.warn(
        `${client.address} sent forwarding headers but is not in trustProxy, so they are ignored. If it is your proxy, all users now share its address and its rate limits.`,
      )
    }
    return ctx
  }

  for (const path of OWN_PATHS) {
    app.route({
      method: ALL_METHODS,
      url: path,
      handler: (_, reply) => void serveEndpoint(path, begin(reply, path)),
    })
  }
  await registerProxy(app, {
    admit: (_, reply, forward) => void guardProxy(begin(reply), forward),
    refuse: ({ request: { ctx } }, refusal) => ctx && refuseCaller(ctx, refusal),
  })
  await app.ready()
  return app
}
