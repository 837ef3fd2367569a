import { generateKeyPairSync } from 'node:crypto'
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import t from '#tap'
import { serve } from '../support/gateway.js'
import {
  addSlowPaths,
  keepAsking,
  linesOf,
  loggedAfter,
  logsOf,
  misconfigure,
  REFUSED,
  RELOADED,
  reconfigure,
  replaceFile,
  withPublic,
} from '../support/operations.js'
import { certificateFor } from '../support/proxy.js'
import { allAnswer, newHolder, sell } from '../support/replicas.js'
import { startUpstream } from '../support/upstream.js'
import { alice } from '../support/wallets.js'
import { prepareWorld } from '../support/world.js'

const newKey = () => generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' })

const world = await prepareWorld(t)
const slow = addSlowPaths(world.upstream)
const configWith = (changes) =>
  world.configWith({ log: { access: false }, session: { secret: undefined, keys: ['old.pem'] }, ...changes })

const DOUBTFUL = [{ path: '/open/reports', gate: 'holder', upstream: 'api' }, ...configWith().routes]

const gateway = await serve(t, configWith({ routes: DOUBTFUL }), { files: { 'old.pem': newKey() } })
const inFolder = (...names) => join(gateway.folder, ...names)
const change = (changes) => reconfigure(gateway, configWith(changes))
const token = await gateway.tokenOf(alice)

t.test("check's warnings are logged at the start, and at each reload", async (t) => {
  await loggedAfter(gateway, RELOADED, () => gateway.child.kill('SIGHUP'))
  const warnings = linesOf(logsOf(gateway), /^varagate.yaml:1: routes\[0\].path: gate `holder` covers/)
  t.same(
    warnings.map(({ level }) => level),
    ['warn', 'warn'],
  )
})

t.test('under traffic', async (t) => {
  const traffic = keepAsking(t, gateway, '/data', token)
  const stream = await slow.openStream(gateway, token)
  const { reply } = await slow.hold(gateway)

  await t.test('SIGHUP reloads', async (t) => {
    t.ok(await loggedAfter(gateway, RELOADED, () => gateway.child.kill('SIGHUP')))
  })

  await t.test('a file written in place is picked up', async (t) => {
    t.equal(await gateway.status('/written'), 401)
    await loggedAfter(gateway, RELOADED, () =>
      writeFileSync(gateway.file, JSON.stringify(withPublic(configWith(), '/written'))),
    )
    t.equal(await gateway.status('/written'), 200)
  })

  await t.test('a ConfigMap is followed through each swap of its link', async (t) => {
    const link = (target, name) => {
      symlinkSync(target, inFolder('..link'))
      renameSync(inFolder('..link'), inFolder(name))
    }
    for (const version of [1, 2, 3]) {
      await loggedAfter(gateway, RELOADED, () => {
        mkdirSync(inFolder(`..v${version}`))
        writeFileSync(
          inFolder(`..v${version}`, 'varagate.yaml'),
          JSON.stringify(withPublic(configWith(), `/v${version}`)),
        )
        link(`..v${version}`, '..data')
        if (version === 1) link('..data/varagate.yaml', 'varagate.yaml')
        else rmSync(inFolder(`..v${version - 1}`), { recursive: true })
      })
      t.same([await gateway.status(`/v${version}`), await gateway.status(`/v${version - 1}`)], [200, 401])
    }
  })

  await t.test('a bad or missing file is logged once, and the old config stays', async (t) => {
    const line = await misconfigure(gateway, configWith({ routes: [{ path: '/*', gate: 'holdr' }] }))
    t.match(line, { level: 'error', problems: [/holdr/] })
    await loggedAfter(gateway, REFUSED, () => rmSync(gateway.file))
    await loggedAfter(gateway, REFUSED, () => symlinkSync('varagate.yaml', gateway.file))
    t.equal(await gateway.status('/v3'), 200)
    await change()
    t.equal(linesOf(logsOf(gateway), REFUSED).length, 3)
  })

  await t.test('a setting that needs a restart says so, and the rest takes effect', async (t) => {
    await reconfigure(gateway, {
      ...withPublic(configWith(), '/rest'),
      listen: '127.0.0.2:0',
      publicUrl: 'https://b.example',
    })
    t.match(linesOf(logsOf(gateway), /needs a restart/), [{ msg: /`listen`/ }, { msg: /`publicUrl`/ }])
    t.equal(await gateway.status('/rest'), 200)
  })

  await t.test('an upstream moves, and takes a secret from a changed .env', async (t) => {
    const other = await startUpstream(t)
    await change({ upstreams: { api: { url: other.url, headers: { 'X-Key': '${KEY:-first}' } } } })
    t.match((await gateway.request('/open/a')).body.headers, { host: `:${other.port}`, 'x-key': 'first' })
    await loggedAfter(gateway, RELOADED, () => replaceFile(inFolder('.env'), 'KEY=second'))
    t.equal((await gateway.request('/open/a')).body.headers['x-key'], 'second')
    await change()
  })

  t.ok(await stream.flows(), 'a stream stayed open through all of it')
  slow.release()
  t.match(await reply, { status: 200, text: 'done' }, 'so did a slow request')
  t.same(await traffic.stop(), [200], 'and no request was dropped')
})

t.test('changed gates apply to live sessions and open streams', async (t) => {
  const gateway = await world.start()
  const token = await gateway.tokenOf(alice)
  const change = (changes) => gateway.reload(world.configWith(changes))
  const holderIs = (holder, tokens) => change({ gates: { holder }, tokens: { ...tokens } })

  await t.test('tightened, then loosened again', async (t) => {
    const stream = await slow.openStream(gateway, token)
    await holderIs({ token: 'GOLD', min: 5001 })
    t.match(await gateway.request('/data', { token }), { status: 403, body: { code: 'gate_denied' } })
    t.ok(await stream.closed())
    await change()
    t.equal(await gateway.status('/data', await gateway.tokenOf(alice)), 200)
  })

  await t.test('loosened, for a session that did not pass before', async (t) => {
    const routes = [{ path: '/vip', gate: 'vip', upstream: 'api' }, ...configWith().routes]
    await change({ routes, gates: { vip: { token: 'GOLD', min: 9000 } } })
    const token = await gateway.tokenOf(alice)
    t.equal(await gateway.status('/vip', token), 403)
    await change({ routes, gates: { vip: { token: 'GOLD', min: 4000 } } })
    t.equal(await gateway.status('/vip', token), 200)
  })

  await t.test('tightened past what is left after a sale since sign-in', async (t) => {
    const seller = newHolder(world, 'Seller')
    const token = await gateway.tokenOf(seller)
    sell(world, seller, 1500)
    await holderIs({ token: 'GOLD', min: 4000 })
    t.ok(await allAnswer([gateway], 403, token))
  })

  await t.test('a deny list cuts only the account on it', async (t) => {
    const banned = newHolder(world, 'Banned')
    const tokens = [await gateway.tokenOf(banned), await gateway.tokenOf(alice)]
    const streams = [await slow.openStream(gateway, tokens[0]), await slow.openStream(gateway, tokens[1])]
    await holderIs({ all: [{ token: 'GOLD', min: 3000 }, { not: { address: [banned.address] } }] })
    t.same(await Promise.all(tokens.map((token) => gateway.status('/data', token))), [403, 200])
    t.ok(await streams[0].closed())
    t.ok(await streams[1].flows())
  })

  await t.test('a new token is read for live sessions, and watched', async (t) => {
    const [owner, other] = [newHolder(world, 'Owner'), newHolder(world, 'Other')]
    const tokens = [await gateway.tokenOf(owner), await gateway.tokenOf(other)]
    const stream = await slow.openStream(gateway, tokens[0])
    const pass = world.chain.deploy({ standard: 'vnft' })
    pass.mint(owner.account, 1n)
    world.chain.produce()

    await holderIs({ token: 'PASS' }, { PASS: { standard: 'vnft', program: pass.program } })
    t.same(await Promise.all(tokens.map((token) => gateway.status('/data', token))), [200, 403])
    t.ok(await stream.flows())
    pass.burn(owner.account, 1n)
    world.chain.produce()
    t.ok(await allAnswer([gateway], 403, tokens[0]))
    t.ok(await stream.closed())
  })

  await t.test('a public route that gains a gate', async (t) => {
    const stream = await slow.openStream(gateway, undefined, '/open/events')
    await change({ routes: [{ path: '/*', gate: 'holder', upstream: 'api' }] })
    t.ok(await stream.closed())
  })
})

t.test('keys rotate', async (t) => {
  const withKeys = (...keys) => configWith({ session: { secret: undefined, keys } })
  const published = async () => (await gateway.request('/.well-known/jwks.json')).body.keys.length
  const old = await gateway.tokenOf(alice)

  await misconfigure(gateway, withKeys('new.pem', 'old.pem'))
  await loggedAfter(gateway, RELOADED, () => replaceFile(inFolder('new.pem'), newKey()))
  t.equal(await published(), 2, 'a key file that comes after its config is picked up')
  const { jwt } = (await gateway.post('refresh', { force: true }, { token: old })).body
  const statuses = async () => [await gateway.status('/data', old), await gateway.status('/data', jwt)]
  t.same(await statuses(), [200, 200], 'both keys verify')

  await reconfigure(gateway, withKeys('new.pem'))
  t.same(await statuses(), [401, 200], 'a removed key takes its JWTs with it, cached or not')
  await loggedAfter(gateway, RELOADED, () => replaceFile(inFolder('new.pem'), newKey()))
  t.same(await statuses(), [401, 401], 'a key file is watched like the config')
})

t.test('a certificate is renewed on the live listener, but TLS is not turned off', async (t) => {
  const [first, second] = [1, 2].map(() => certificateFor(t, 'IP:127.0.0.1'))
  const secure = await world.start({ tls: first.files }, { ready: false })
  const ca = second.pem.cert
  await t.rejects(secure.request('/health', { ca }), { code: 'DEPTH_ZERO_SELF_SIGNED_CERT' })
  t.same(await secure.reload(world.configWith({ tls: second.files })), [])
  t.same(await secure.reload(world.configWith()), ['tls'])
  t.equal((await secure.request('/health', { ca })).status, 200)
})
