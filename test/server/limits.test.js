import { once } from 'node:events'
import { createServer } from '#dist/server/server.js'
import t from '#tap'
import { listen } from '../support/net.js'
import { startProxy } from '../support/proxy.js'
import { until } from '../support/wait.js'
import { alice } from '../support/wallets.js'
import { ask, dial, flood, HANDSHAKE, statusesIn, talk } from '../support/wire.js'

const { gateway, upstream, settled } = await startProxy(t, () => ({
  routes: [{ path: '/open/small', gate: 'public', upstream: 'api', maxBody: 1000 }],
}))
upstream.server.maxHeadersCount = 0

const chunk = (size) => `${size.toString(16)}\r\n${'x'.repeat(size)}\r\n`

/** The first reply, to a request that need not be complete. */
async function refusalOf(text) {
  const client = await dial(gateway.url, text)
  const [, status, head, json] = await client.received(/^HTTP\/1.1 (\d+)(.*?)\r\n\r\n(\{.*\})/s)
  client.socket.destroy()
  return { status: Number(status), header: /^x-vara-error: (\w+)/im.exec(head)?.[1], ...JSON.parse(json) }
}

const TOO_LARGE = { status: 413, code: 'too_large' }

t.test('a body of maxBody passes, and a longer one is refused before it is sent', async (t) => {
  t.equal((await gateway.request('/open/small', { body: 'x'.repeat(1000) })).body.body.length, 1000)
  const headers = [
    `X-Vara-Token: ${await gateway.tokenOf(alice)}`,
    'Content-Length: 1001',
    'Expect: 100-continue',
  ]
  for (const path of ['/open/small', '/open/SMALL']) {
    t.has(await refusalOf(ask(`POST ${path}`, headers)), TOO_LARGE)
  }
  t.equal(upstream.seen.length, 1)
})

t.test('maxBody is counted on a stream, which the upstream never sees complete', async (t) => {
  const client = await dial(gateway.url, ask('POST /open/small', ['Transfer-Encoding: chunked'], chunk(1000)))
  const arrived = await until(() => upstream.seen[0])
  client.send(`${chunk(1)}0\r\n\r\n`)
  await client.received(/^HTTP\/1.1 413/)
  await until(() => arrived.destroyed)
  t.notOk(arrived.complete)
  client.socket.destroy()
})

t.test('a client that sends all of a refused body still reads the refusal', async (t) => {
  const upload = ask('POST /open/small', ['Content-Length: 2000000'], 'x'.repeat(2_000_000))
  t.same(statusesIn(await talk(gateway.url, upload + ask('GET /open', ['Connection: close']))), [413, 200])
})

t.test("the gateway's own endpoints take 32 KiB, declared or streamed", async (t) => {
  t.equal((await gateway.request('/auth/nonce', { body: '{}'.padEnd(32_768) })).status, 200)
  t.has(await refusalOf(ask('POST /auth/verify', ['Content-Length: 32769'])), TOO_LARGE)
  t.has(await refusalOf(ask('POST /auth/verify', ['Transfer-Encoding: chunked'], chunk(32_769))), TOO_LARGE)
})

t.test('a message to verify has at most 8192 characters', async (t) => {
  const { status, body } = await gateway.post('verify', {
    ...(await gateway.signedBy(alice)),
    message: 'x'.repeat(8193),
  })
  t.equal(status, 400)
  t.match(body.error, 'at most 8192')
})

t.test('headers may take 64 KiB, in any number', async (t) => {
  const many = Array.from({ length: 3000 }, (_, at) => `h${at}: 1`)
  t.match(await talk(gateway.url, ask('GET /open', [...many, 'Connection: close'])), '"h2999":"1"')
  t.equal((await gateway.request('/open', { headers: { cookie: 'x'.repeat(60_000) } })).status, 200)
  t.has(await refusalOf(ask('GET /open', [`Cookie: ${'x'.repeat(2_000_000)}`])), {
    status: 431,
    header: 'too_large',
    code: 'too_large',
  })
})

t.test('a connection with over 100 requests waiting is closed', async (t) => {
  const last = ask('GET /open', ['Connection: close'])
  t.equal(statusesIn(await talk(gateway.url, ask('GET /open').repeat(100) + last)).length, 101)
  upstream.handle = () => {}
  t.equal(await talk(gateway.url, ask('GET /open').repeat(102)), '')
  t.ok(await settled())
})

t.test('what arrives too slowly is refused or cut off', async (t) => {
  const refusedBody = await dial(gateway.url, ask('POST /gated', ['Content-Length: 9']))
  const [silence, headers, body] = await Promise.all([
    refusalOf(''),
    refusalOf('GET /open HTTP/1.1\r\nHost: a'),
    refusalOf(ask('POST /auth/verify', ['Content-Length: 9'], '{')),
    refusedBody.closed,
  ])
  t.same([silence.status, headers.status], [408, 408])
  t.has(body, { status: 400, error: 'The body did not arrive in time' })
})

t.test('a client that stops reading is dropped, and a quiet stream is not', async (t) => {
  const stalled = []
  const server = createServer(undefined, ({ url }, response) => {
    if (url === '/quiet')
      return (
        response.write('open') && response.once('timeout', () => setImmediate(() => response.write('still')))
      )
    stalled.push(once(response, 'close'))
    flood(response)
  })
  server.timeout = 500
  const url = `http://127.0.0.1:${await listen(t, server)}`
  const quiet = await dial(url, ask('GET /quiet'))
  for (const headers of [[], HANDSHAKE]) {
    const { socket } = await dial(url, ask('GET /flood', headers))
    t.teardown(() => socket.destroy())
    socket.pause()
  }
  await until(() => stalled.length === 2)
  await t.resolves(Promise.all(stalled))
  t.ok(await quiet.received(/still/))
})
