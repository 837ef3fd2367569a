import { createHmac, randomBytes } from 'node:crypto'
import { fileURLToPath } from 'node:url'
import { RedisStore } from '#dist/store/redis.js'
import { claimsOf } from '../../test/support/gateway.js'
import { createKey } from '../../test/support/keys.js'
import { alice } from '../../test/support/wallets.js'
import { call, inParallel, signIn } from '../lib/crowd.js'
import { pin, SUBJECT_CORE } from '../lib/machine.js'
import { median, medians, table, target } from '../lib/report.js'
import { inScope } from '../lib/scope.js'
import { seedSessions } from '../lib/seed.js'
import { setStage } from '../lib/stage.js'
import { bearing, inTurns, loadOn } from '../lib/wrk.js'
import { startHaproxy } from '../rivals/haproxy.js'
import { launch } from '../rivals/launch.js'
import { startNginxProxy } from '../rivals/nginx.js'

const ROUTE = { path: '/api/*', gate: 'holder', upstream: 'api' }

const SECRET = randomBytes(16).toString('hex')

/** The same claims under HS256, so that every server handles a token of the same size. */
function asHs256(jwt) {
  const input = [{ alg: 'HS256', typ: 'JWT' }, claimsOf(jwt)]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.')
  return `${input}.${createHmac('sha256', SECRET).update(input).digest('base64url')}`
}

function launchNode(scope, name, ...args) {
  const script = fileURLToPath(new URL(`../rivals/${name}.js`, import.meta.url))
  return launch(scope, (port) => ({ command: process.execPath, args: [script, port, ...args] }))
}

/** `ours` is the most that varagate's CPU may be, to this one's. */
function rivals({ upstream, keys }, token) {
  const rival = (start, jwt, forgedGets) => async (scope) => {
    const server = await start(scope)
    await call(server, '/api/data', { token: `${jwt.slice(0, -8)}AAAAAAAA`, expect: forgedGets })
    pin(server.pid, SUBJECT_CORE)
    return loadOn(scope, server, [bearing(jwt)])
  }
  return [
    {
      name: 'Stock Fastify, HS256',
      start: rival((scope) => launchNode(scope, 'stock-fastify', upstream, SECRET), asHs256(token), 401),
      ours: 0.75,
    },
    {
      name: 'Node and undici alone',
      start: rival((scope) => launchNode(scope, 'bare-node', upstream), token, 200),
    },
    {
      name: 'HAProxy, ES256',
      start: rival((scope) => startHaproxy(scope, upstream, 'ES256', keys.publicKey), token, 403),
      ours: 1,
    },
    {
      name: 'HAProxy, HS256',
      start: rival((scope) => startHaproxy(scope, upstream, 'HS256', SECRET), asHs256(token), 403),
    },
    {
      name: 'nginx, no authentication',
      start: rival((scope) => startNginxProxy(scope, upstream), token, 200),
      ours: 3,
    },
  ]
}

async function revoke(redis, count) {
  const store = await RedisStore.open(redis, console)
  const one = () =>
    store.revoke({
      account: `0x${randomBytes(32).toString('hex')}`,
      sid: randomBytes(16).toString('base64url'),
      until: Date.now() + 3_600_000,
    })
  await inParallel(Array(count).fill(), one)
  await store.close()
}

/** Each is a process of its own, with its own data in Redis. `limit` is the most that it may cost, to the plain case. */
function variants(stage, scale) {
  const variant =
    (prefix, changes, requestsFor = async (_, token) => [bearing(token)]) =>
    async (scope) => {
      const gateway = await stage.startGateway({ redis: { url: stage.redis.url, prefix }, ...changes })
      scope.teardown(() => gateway.kill())
      return loadOn(scope, gateway, await requestsFor(gateway, await signIn(gateway, alice)))
    }
  async function crowdAt(gateway) {
    const sessions = await seedSessions(stage, gateway, 200_000 * scale)
    // Each is verified once, before the measuring.
    await inParallel(sessions, (session) => call(gateway, '/entitlement', session))
    return sessions.map(({ token }) => bearing(token))
  }
  const routes = Array.from({ length: 1000 }, (_, n) => ({ ...ROUTE, path: `/api/r${n}/*` }))
  const everyRoute = async (_, token) => routes.map(({ path }) => bearing(token, path.replace('*', 'data')))
  const quota = { routes: [{ ...ROUTE, rateLimit: { max: 1_000_000_000, per: '1h' } }] }
  const aKey = async ({ url }) => [bearing((await createKey(url, alice)).key)]
  const aCheck = async (_, token) => [`${bearing(token, '/auth/check')}\tX-Forwarded-Uri: /api/data`]
  async function afterRevoking(scope) {
    await revoke({ url: stage.redis.url, prefix: 'revoked' }, 100_000 * scale)
    return variant('revoked')(scope)
  }
  return [
    { name: 'varagate, the plain case again', start: variant('again') },
    { name: 'varagate, access log on', start: variant('logged', { log: { access: true } }) },
    { name: 'varagate, a quota on Redis', start: variant('quota', quota), limit: 1.25 },
    { name: 'varagate, an API key', start: variant('key', {}, aKey), limit: 1.1 },
    { name: 'varagate, 1,000 routes in turn', start: variant('routes', { routes }, everyRoute), limit: 1.15 },
    { name: 'varagate, /auth/check', start: variant('check', {}, aCheck), limit: 0.5 },
    { name: 'varagate, 100,000 revocations', start: afterRevoking, limit: 1.15 },
    { name: 'varagate, 200,000 JWTs in turn', start: variant('many', {}, crowdAt), limit: 1.25 },
  ]
}

/** The medians of `load`, with its CPU to that of `plain` in the same seconds. */
async function compare(load, plain, quick) {
  if (!quick) await inTurns([load, plain], 10)
  const rounds = []
  for (let round = 0; round < (quick ? 1 : 3); round++)
    rounds.push(await inTurns([load, plain], quick ? 1 : 5))
  return { ...medians(rounds.map(([own]) => own)), ratio: median(rounds.map(([a, b]) => a.cpu / b.cpu)) }
}

export default async function measure(scope, { quick, only = '' }) {
  const stage = await setStage(scope)
  const gateway = await stage.startGateway()
  const token = await signIn(gateway, alice)
  const plain = loadOn(scope, gateway, [bearing(token)])

  const results = []
  for (const setUp of [...variants(stage, quick ? 0.01 : 1), ...rivals(stage, token)]) {
    if (!setUp.name.includes(only)) continue
    await inScope(async (own) =>
      results.push({ ...setUp, ...(await compare(await setUp.start(own), plain, quick)) }),
    )
  }

  table(
    ['Set-up', 'Requests/s', 'CPU µs/request', 'To the plain case', 'Memory MB'],
    results.map(({ name, rate, cpu, ratio, memory }) => [name, rate, cpu, ratio, memory]),
  )
  for (const { name, ratio, limit, ours } of results) {
    if (limit) target(`${name}, to the plain case`, ratio, limit)
    if (ours) target(`varagate to ${name}`, 1 / ratio, ours)
  }
}
