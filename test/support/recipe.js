// What a forward-auth recipe in config/ must do, whichever program runs it.
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { createWallet, launchBrowser, openPage, reachState, signInAs } from './browser.js'
import { pastExpiry } from './gateway.js'
import { basic, createKey } from './keys.js'
import { acceptWebSockets, echoOf, openWebSocket } from './proxy.js'
import { testKeys } from './recipe-keys.js'
import { testReplies } from './recipe-replies.js'
import { startRecipe } from './recipe-start.js'
import { until } from './wait.js'
import { alice, bob } from './wallets.js'
import { ask, dial } from './wire.js'

export async function testRecipe(t, name) {
  const recipe = readFileSync(new URL(`../../config/${name}`, import.meta.url), 'utf8')
  const started = await startRecipe(t, name, recipe)
  const { upstream, node, chain, configWith, config, gateway, url, folder, program, front } = started
  const token = await front.tokenOf(alice)
  const cookie = await front.cookieOf(alice)
  const bearer = { authorization: `Bearer ${token}` }
  const seenFor = async (path, headers) => (await front.request(path, { headers })).body.headers

  async function cookieLasting(ttl) {
    await gateway.reload(configWith({ ...config, session: { ttl } }))
    const short = await front.cookieOf(alice)
    await gateway.reload(configWith(config))
    return short
  }

  const echo = upstream.handle
  acceptWebSockets(upstream)
  t.beforeEach(() => {
    upstream.handle = echo
    upstream.seen.length = 0
  })

  t.test("a holder's request arrives whole, with their identity", async (t) => {
    const sent = 'x'.repeat(2_000_000)
    const { body } = await front.request('/api/a%2Fb?q=%26+1', { token, method: 'PUT', body: sent })
    t.same([body.method, body.url, body.body === sent], ['PUT', '/api/a%2Fb?q=%26+1', true])
    t.has(body.headers, {
      'x-vara-address': alice.address,
      'x-vara-account': alice.account,
      'x-vara-gates': 'holder',
    })
  })

  t.test("the client's own claims are removed in every spelling", async (t) => {
    const names = `X-Vara-Address x-vara-ACCOUNT X-Vara-Gates X-Vara-Key X-Vara-Signer Remote-User Remote_User X_Vara_Address X-Vara_Gates X.Vara.Account X~Vara~Gates
      X-Forwarded-For X_Forwarded_For X-Forwarded-Host X-Forwarded-Prefix Forwarded Proxy X-Original-URI X-Real-IP X-Original-URL X-Rewrite-URL
      X-Original-Method X-Forwarded-Method X-Forwarded-Uri`
    const forged = Object.fromEntries(names.split(/\s+/).map((header) => [header, 'forged']))
    t.notMatch(JSON.stringify(await seenFor('/open', forged)), /forged|vara|remote/)
    const seen = await seenFor('/api', { ...forged, ...bearer, connection: 'X-Vara-Address' })
    t.notMatch(JSON.stringify(seen), 'forged')
    t.has(seen, { 'x-vara-address': alice.address, 'x-forwarded-for': '127.0.0.1' })
  })

  testKeys(t, started)

  t.test(
    "a key is made, listed and deleted through it, and its id and signer are the gateway's",
    async (t) => {
      chain.proxies.add(alice.account, bob.account, 'CancelProxy')
      chain.produce()
      const { id, key } = await createKey(url, bob, { onBehalfOf: alice.address })
      const forged = { 'x-vara-key': 'forged', 'x-vara-signer': 'forged' }
      const seen = await seenFor('/api', { ...forged, authorization: basic(key) })
      t.has(seen, { 'x-vara-address': alice.address, 'x-vara-key': id, 'x-vara-signer': bob.address })
      t.match((await front.request('/auth/keys', { token })).text, id)
      t.equal((await front.request(`/auth/keys/${id}`, { token, method: 'DELETE' })).status, 204)
      t.ok(await until(async () => (await front.status('/api', key)) === 401))
    },
  )

  t.test("no key reaches the proxy's logs, also when the API fails", async (t) => {
    const { key } = await createKey(url, alice)
    upstream.handle = ({ socket }) => socket.destroy()
    const headers = { authorization: basic('', key), 'x-vara-token': key }
    t.equal((await front.request('/open/logged', { headers })).status, 502)
    const access = join(folder, 'access.log')
    const logs = () => (existsSync(access) ? readFileSync(access, 'utf8') : program.output)
    await until(() => logs().includes('/open/logged'))
    t.notMatch(logs() + program.output, key)
  })

  t.test('an identity header that the recipe does not know of stops the request', async (t) => {
    t.ok((await front.request('/open', { headers: { 'x-who': 'forged' } })).status >= 400)
    t.equal(upstream.seen.length, 0)
  })

  t.test('a connection that carried NTLM or Negotiate carries nothing else', async (t) => {
    for (const authorization of ['NTLM TlRMTVNTUAAB', 'negotiate YIIB']) {
      await front.request('/open')
      const { body } = await front.request('/api/a%2Fb?c', { headers: { cookie, authorization } })
      t.same([body.url, body.headers.authorization], ['/api/a%2Fb?c', authorization])
      await Promise.all([front.request('/open'), front.request('/open')])
    }
    const usesOf = ({ socket }) => upstream.seen.filter((other) => other.socket === socket).length
    t.same(upstream.seen.filter(({ headers }) => headers.authorization).map(usesOf), [1, 1])
    t.ok(
      upstream.seen.some((request) => usesOf(request) > 1),
      'other connections are reused',
    )
  })

  t.test("a WebDAV Destination must pass its own route's gate", async (t) => {
    const move = async (path, headers) =>
      (await front.request('/open/a', { method: 'MOVE', headers: { destination: url + path, ...headers } }))
        .status
    t.equal(await move('/api/b'), 401)
    t.equal(await move('/whales', bearer), 403)
    t.equal(upstream.seen.length, 0)
    t.equal(await move('/api/b', bearer), 200)
  })

  t.test('the client cannot reword the question', async (t) => {
    const headers = { 'x-forwarded-uri': '/open', 'x-forwarded-method': 'GET', 'x-original-url': '/open' }
    t.equal((await front.request('/api', { headers })).status, 401)
    t.equal((await front.request('/open/items', { headers, method: 'DELETE' })).status, 401)
    t.equal((await front.request('/open/items', { headers: { 'x-http-method': 'DELETE' } })).status, 401)
    t.equal(await front.status('/open/../api'), 400)
    t.equal(await front.status('/open/%2e%2e/api'), 400)
    t.equal(upstream.seen.length, 0)
  })

  t.test("the gateway's token stays behind, and the API's own credentials pass", async (t) => {
    for (const path of ['/api', '/open']) {
      const everywhere = { ...bearer, 'x-vara-token': token, cookie }
      const seen = await seenFor(path, everywhere)
      t.same(
        Object.keys(everywhere).filter((header) => header in seen),
        [],
        path,
      )
    }
    for (const sent of [
      `${cookie}; a=1; b=2`,
      `a=1; ${cookie}; b=2`,
      `a=1; b=2; ${cookie}`,
      `${cookie}; a=1; ${cookie}; b=2`,
    ]) {
      const own = { authorization: 'Bearer legacy', cookie: 'a=1; b=2' }
      t.has(await seenFor('/api', { ...own, cookie: sent }), own)
    }
    t.notMatch(
      JSON.stringify(await seenFor('/api', { cookie: `${cookie}; a=1; ${cookie}; ${cookie}` })),
      'varagate_session',
    )
  })

  testReplies(t, { ...started, token, cookie, bearer, cookieLasting })

  t.test('events flush at once', async (t) => {
    upstream.handle = (_, response) =>
      response.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: hi\n\n')
    const client = await dial(url, ask('GET /open'))
    t.ok(await client.received(/data: hi/))
    client.socket.destroy()
  })

  t.test('WebSockets are gated, and a token in a subprotocol stays behind', async (t) => {
    const open = (options) => openWebSocket(t, `${url}/api/live`, options)
    const ours = `varagate.bearer.${token}`
    await t.rejects(open(), /401/)
    await t.rejects(open({ headers: { cookie }, origin: 'https://other.example.com' }), /403/)
    t.equal(String(await echoOf(await open({ headers: bearer }), 'hi')), 'hi')
    t.equal((await open({ protocols: [ours] })).protocol, ours)
    t.equal((await open({ protocols: ['chat', ours] })).protocol, 'chat')
    t.notMatch(
      JSON.stringify(await seenFor('/open', { 'sec-websocket-protocol': `${ours}, ${ours}` })),
      token,
    )
    upstream.seen.pop()
    t.strictSame(
      upstream.seen.map(({ headers }) => [headers['x-vara-address'], headers['sec-websocket-protocol']]),
      [undefined, undefined, 'chat'].map((protocol) => [alice.address, protocol]),
    )
  })

  t.test('no other upgrade is offered to the API', async (t) => {
    t.notOk((await seenFor('/open', { connection: 'Upgrade', upgrade: 'h2c' })).upgrade)
    await front.request('/open', { headers: { connection: 'Upgrade', upgrade: ['h2c', 'websocket'] } })
    t.notOk(upstream.seen.some(({ headers }) => /h2c/.test(headers.upgrade)))
  })

  t.test(
    'a browser signs in, lands on its deep link, opens a WebSocket and meets the 403 page',
    async (t) => {
      const page = await openPage(t, await launchBrowser(t), { wallet: createWallet([alice]) })
      const link = `${url}/api/report?a=1&b=%26`
      await page.goto(link)
      await signInAs(page, alice.name)
      await page.waitForURL(link)
      t.match(await page.content(), alice.address)
      const connect = (address) =>
        new Promise((onopen, onerror) =>
          Object.assign(new WebSocket(address), { onopen: () => onopen(), onerror }),
        )
      await t.resolves(page.evaluate(connect, link.replace('http', 'ws')))
      t.equal((await page.goto(`${url}/whales`)).status(), 403)
      t.match(await reachState(page, 'denied'), 'GOLD')
    },
  )

  t.test('an outage of the chain is a 503, and one of the gateway lets nothing through', async (t) => {
    const expiring = await cookieLasting('1s')
    await node.close()
    await pastExpiry(expiring)
    const { status, headers, body } = await front.request('/api', { headers: { cookie: expiring } })
    t.same([status, body.code, headers['retry-after']], [503, 'chain_unavailable', '3'])
    await gateway.close()
    t.equal(await front.status('/open'), 502)
    t.equal(upstream.seen.length, 0)
  })
}
