import { cookieOf } from './gateway.js'
import { APP } from './recipe-start.js'
import { until } from './wait.js'

const PAGE = { accept: 'text/html' }

/** What a client gets back through a recipe: refusals, pages, cache rules, cookies and CORS. */
export function testReplies(t, { upstream, front, token, cookie, bearer, cookieLasting }) {
  const replyWith = (status, headers, body) => {
    upstream.handle = (_, response) => response.writeHead(status, headers).end(body)
  }

  t.test("refusals are the gateway's own, with their status", async (t) => {
    await front.request('/once')
    const cases = [
      [401, 'missing_token', '/api', { body: 'x'.repeat(1000) }],
      [403, 'gate_denied', '/whales', { token }],
      [403, 'cross_site', '/api', { body: 'x', headers: { cookie, origin: 'https://other.example.com' } }],
      [404, 'no_route', '/nowhere'],
      [429, 'rate_limited', '/once'],
    ]
    for (const [status, code, ...sent] of cases)
      t.has(await front.request(...sent), { status, body: { code } }, code)
    t.ok((await front.request('/once')).headers['retry-after'])
    t.equal(upstream.seen.length, 1)
  })

  t.test("the API's own errors are left alone", async (t) => {
    for (const status of [401, 403, 500]) {
      replyWith(status, {}, 'legacy')
      t.has(await front.request('/api', { token }), { status, text: 'legacy' })
    }
  })

  t.test('a signed-out page load is sent to sign in, with its exact address', async (t) => {
    const link = '/api/a%2Fb?x=1&y=%26+z'
    const { status, headers } = await front.request(link, { headers: PAGE })
    t.same([status, headers.location], [302, `/auth/sign-in?next=${encodeURIComponent(link)}`])
  })

  t.test('so is one with a 5 kB link, whatever prefix it claims', async (t) => {
    const link = `/api?${'a=/,&'.repeat(1000)}`
    const { status, headers } = await front.request(link, {
      headers: { ...PAGE, 'x-forwarded-prefix': '/x' },
    })
    t.same([status, headers.location], [302, `/auth/sign-in?next=${encodeURIComponent(link)}`])
    t.equal(await front.status(headers.location), 200)
  })

  t.test('a refused form gets a page', async (t) => {
    const headers = { ...PAGE, 'content-type': 'application/x-www-form-urlencoded' }
    t.match(await front.request('/api', { headers, body: 'a=1' }), { status: 401, text: /^<!doctype/ })
  })

  t.test('a gated page with no cache rule is revalidated', async (t) => {
    const html = { 'content-type': 'text/html; charset=utf-8' }
    const cases = [
      [true, '/api', 200, html],
      [true, '/api', 304, {}],
      [false, '/api', 200, { ...html, 'cache-control': 'max-age=60' }],
      [false, '/api', 200, { ...html, expires: 'Thu, 01 Jan 2099 00:00:00 GMT' }],
      [false, '/api', 200, { 'content-type': 'text/css' }],
      [false, '/open', 200, html],
    ]
    for (const [isRevalidated, path, ...reply] of cases) {
      replyWith(...reply)
      const { headers } = await front.request(path, { token })
      t.equal(/no-cache/.test(headers['cache-control']), isRevalidated, JSON.stringify(reply))
    }
  })

  t.test('a gated reply is private, and a public one keeps its caching', async (t) => {
    const headersOf = async (path) => (await front.request(path, { token })).headers
    const cachingOf = async (path) => (await headersOf(path))['cache-control']?.split(', ').sort().join()
    t.strictSame([await cachingOf('/api'), await cachingOf('/open')], ['private', undefined])
    replyWith(200, { 'cache-control': ['max-age=60', 'no-store'] })
    t.equal(await cachingOf('/api'), 'max-age=60,no-store,private')
    t.equal(await cachingOf('/open'), 'max-age=60,no-store')

    const forCdns = ['cdn-cache-control', 'cloudflare-cdn-cache-control', 'edge-control', 'x-accel-expires']
    replyWith(200, {
      'cache-control': 'public, s-maxage=600',
      ...Object.fromEntries(forCdns.map((name) => [name, '600'])),
    })
    t.match(await cachingOf('/api'), /^(?!.*(public|s-maxage)).*private/)
    t.strictSame(
      Object.keys(await headersOf('/api')).filter((name) => forCdns.includes(name)),
      [],
    )
    t.equal(await cachingOf('/open'), 'public,s-maxage=600')
  })

  t.test("a renewed cookie joins the API's own", async (t) => {
    replyWith(404, { 'set-cookie': ['a=1', 'b=2'] })
    t.same((await front.request('/api', { headers: { cookie } })).headers['set-cookie'], ['a=1', 'b=2'])
    const due = await cookieLasting('1m')
    const reply = await until(async () => {
      const tried = await front.request('/api', { headers: { cookie: due } })
      return cookieOf(tried) && tried
    })
    t.same(reply.headers['set-cookie'].map((one) => one.split('=')[0]).sort(), ['a', 'b', 'varagate_session'])
    t.not(cookieOf(reply), due)
    t.equal(await front.status('/entitlement', cookieOf(reply).split('=')[1]), 200)
  })

  t.test("a gated route's CORS is the gateway's, from the preflight to the reply", async (t) => {
    replyWith(200, { 'access-control-allow-origin': '*', 'access-control-allow-credentials': 'api' })
    const from = async (origin, path, headers, method) => {
      const reply = await front.request(path, { method, headers: { origin, ...headers } })
      return [
        reply.status,
        ...['origin', 'credentials'].flatMap((part) => reply.headers[`access-control-allow-${part}`] ?? []),
      ]
    }
    t.same(await from(APP, '/api', { 'access-control-request-method': 'PUT' }, 'OPTIONS'), [204, APP, 'true'])
    t.same(await from(APP, '/api'), [401, APP, 'true'])
    t.same(await from(APP, '/api', bearer), [200, APP, 'true'])
    t.same(await from('https://other.example.com', '/api', { cookie }), [200])
    t.same(await from(APP, '/open'), [200, '*', 'api'])
  })
}
