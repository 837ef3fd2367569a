import fastify, { type FastifyInstance, type FastifyServerOptions } from 'fastify'

const none = (): never => {
  throw new Error('zod checks what we are sent, so no route has a Fastify schema')
}

/** Fastify without its schema compilers, which would take memory and never be used. */
export const bareFastify = (options?: FastifyServerOptions): FastifyInstance =>
  fastify({
    ...options,
    schemaController: { compilersFactory: { buildValidator: none, buildSerializer: none } },
  })
