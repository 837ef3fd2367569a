// Where keys meet lagging nodes, changing configs, browsers and a broken store.
import { readFileSync } from 'node:fs'
import t from '#tap'
import { buyersOf, caughtUp, gets, loses, sell, stranger } from '../../support/holders.js'
import { basic, createKey, keyFile } from '../../support/keys.js'
import { startRedis } from '../../support/redis.js'
import { MINUTE, skipTime, until } from '../../support/wait.js'
import { alice, bob } from '../../support/wallets.js'
import { prepareWorld, startWorld } from '../../support/world.js'

async function onRedis(t, changes) {
  const world = await prepareWorld(t)
  const redis = await startRedis(t)
  const config = { apiKeys: {}, redis: { url: redis.url }, ...changes }
  return Object.assign(world, { redis, config, gateway: await world.start(config) })
}

t.test('a node that has yet to see a sale gives the gate back to no key, refresh or sign-in', async (t) => {
  const world = await onRedis(t)
  await caughtUp(world)
  const behind = await world.addNode()
  const lagging = await world.start({ ...world.config, chain: { rpc: behind.url } })
  const [{ key }, token] = [await createKey(lagging.url, alice), await lagging.tokenOf(alice)]
  t.equal(await lagging.status('/data', key), 200)
  behind.stalled = true
  sell(world, alice)
  await loses(lagging, token)

  behind.balanceReads = 0
  const statuses = new Set()
  await until(async () => statuses.add(await lagging.status('/data', key)) && behind.balanceReads >= 2)
  statuses
    .add((await lagging.post('refresh', {}, { token })).status)
    .add((await lagging.signIn(alice)).status)
  t.strictSame([...statuses], [403])

  const gates = { holder: { token: 'GOLD', min: 2000 } }
  await lagging.reload(world.configWith({ ...world.config, chain: { rpc: behind.url }, gates }))
  t.equal((await lagging.signIn(alice)).body.error, 'The node is behind the chain', 'nor under other gates')
})

t.test('a key that was idle during a silent change is refused at its first request', async (t) => {
  const apiKeys = keyFile(t)
  const world = await startWorld(t, { apiKeys })
  const { gateway, gold, chain } = world
  const owners = [alice, ...buyersOf(world, 2)]
  const made = await Promise.all(owners.map((owner) => createKey(gateway.url, owner)))
  const [key, renewed, reloaded] = made.map(({ key }) => key)
  await gateway.status('/data', renewed)
  skipTime(t, 11 * MINUTE)
  for (const one of [key, renewed, reloaded]) t.equal(await gateway.status('/data', one), 200)
  const witness = await gateway.tokenOf(buyersOf(world, 1)[0])
  // Once the key is idle, a silent change costs one read: that of the witness, who goes on asking.
  await until(async () => {
    await gateway.status('/data', witness)
    gold.setSilently(stranger(), 1n)
    chain.produce()
    world.node.balanceReads = 0
    await until(() => world.node.balanceReads > 0)
    await new Promise((resolve) => setTimeout(resolve, 500))
    return world.node.balanceReads === 1
  })
  for (const { account } of owners) gold.setSilently(account, 0n)
  chain.produce()
  await caughtUp(world)
  t.equal(await gateway.status('/data', key), 403)
  t.equal(await gateway.status('/data', renewed), 403, 'also if its last request had it renewed')
  await gateway.reload(world.configWith({ apiKeys }))
  t.equal(await gateway.status('/data', reloaded), 403, 'and after a reload')
})

t.test("a proxy's key outlasts a config that does not list its kind", async (t) => {
  const world = await onRedis(t, { signIn: { proxies: ['Any', 'CancelProxy'] } })
  const { gateway, chain, config } = world
  const narrower = await world.start({ ...config, signIn: { proxies: ['Any'] } })
  chain.proxies.add(alice.account, bob.account, 'CancelProxy')
  chain.produce()
  const { key } = await createKey(gateway.url, bob, { onBehalfOf: alice.address })
  await gets(narrower, 401, key)
  await gateway.close()
  await caughtUp({ ...world, gateway: narrower })
  await narrower.reload(world.configWith(config))
  t.equal(await narrower.status('/data', key), 200)
})

t.test('brief keys do not pile up, in the file or in Redis', async (t) => {
  const world = await onRedis(t)
  const apiKeys = keyFile(t)
  const lone = await world.start({ apiKeys })
  for (let n = 0; n < 3; n++) {
    skipTime(t, 2000)
    for (const { url } of [world.gateway, lone]) await createKey(url, alice, { expiresIn: 1 })
  }
  t.equal(JSON.parse(readFileSync(apiKeys.file)).keys.length, 1)
  t.equal(await world.redis.call('HLEN', 'varagate:v1:{varagate}:keys'), 1)
})

t.test(
  'with Redis down keys cost no reads, and with its records lost they end on every replica',
  async (t) => {
    const world = await onRedis(t)
    const { gateway, redis, node } = world
    const { key } = await createKey(gateway.url, alice)
    redis.freeze()
    await until(async () => (await gateway.request('/ready')).body.store === 'down')
    node.balanceReads = 0
    t.strictSame([await gateway.status('/data', key), node.balanceReads], [503, 0])
    redis.thaw()
    await gets(gateway, 200, key)
    await redis.call('DEL', 'varagate:v1:{varagate}:keys')
    t.ok(await gets(gateway, 401, key))
  },
)

t.test('on one gateway', async (t) => {
  const routes = [
    { path: '/git/*', gate: 'holder', upstream: 'api', basicAuth: true },
    { path: '/vip', gate: 'vip', upstream: 'api' },
    { path: '/*', gate: 'holder', upstream: 'api' },
  ]
  const gates = { vip: { token: 'GOLD', min: 9000 } }
  const { gateway, upstream } = await startWorld(t, { apiKeys: keyFile(t), gates, routes })
  const { id, key } = await createKey(gateway.url, alice)

  await t.test('a request for a key is told in plain words what it lacks', async (t) => {
    const errorFor = async (json) => (await gateway.post('keys', json)).body.error
    t.equal(
      await errorFor({ name: 'cron' }),
      "address: is required; message: is required (/auth/nonce gives one to sign); signature: is required (the wallet's, of that message)",
    )
    const fine = { address: alice.address, message: 'm', signature: '00', name: 'cron' }
    for (const [fields, error] of [
      [{ signature: '' }, 'signature: must not be empty'],
      [{ signature: 5 }, 'signature: must be text'],
      [{ name: undefined }, 'name: is required'],
      [{ expiresIn: '30d' }, 'expiresIn: must be a number'],
      [{ expiresIn: 0.5 }, 'expiresIn: must be a whole number'],
      [{ expiresIn: 0 }, 'expiresIn: must be more than 0'],
      [{ gates: 'holder' }, 'gates: must be a list'],
    ]) {
      t.equal(await errorFor({ ...fine, ...fields }), error)
    }
    const { body } = await gateway.post('nonce', { purpose: 'key' })
    t.equal(body.error, 'purpose: must be one of sign-in, api-key')
  })

  await t.test("a key in the cookie's place gets no JWT back", async (t) => {
    const headers = {
      cookie: `varagate_session=${key}`,
      'x-forwarded-uri': '/data',
      'x-original-url': '/vip',
    }
    await gateway.status('/data', key)
    skipTime(t, 2000)
    const reply = await gateway.request('/auth/check', { headers })
    t.strictSame([reply.status, reply.headers['set-cookie']], [403, undefined])
  })

  await t.test('a client that accepts HTML and is no browser is offered Basic', async (t) => {
    const get = (more) => gateway.request('/git/x', { headers: { accept: 'text/html, */*; q=.2', ...more } })
    t.match(await get(), { status: 401, headers: { 'www-authenticate': /Basic/ } })
    t.equal((await get({ 'upgrade-insecure-requests': '1' })).status, 302)
  })

  await t.test('a write that nginx has taken the body from is never forwarded', async (t) => {
    const before = upstream.seen.length
    const reply = await gateway.request('/data', {
      method: 'PUT',
      token: key,
      headers: { 'x-vara-refused': '1' },
    })
    t.strictSame([reply.status, upstream.seen.length], [400, before])
  })

  await t.test(
    'a deleted key is a 401 everywhere, and hides no session from a browser that remembers it',
    async (t) => {
      const cookie = await gateway.cookieOf(alice)
      await gateway.request(`/auth/keys/${id}`, { method: 'DELETE', token: await gateway.tokenOf(alice) })
      t.equal(await gateway.status('/auth/keys', key), 401)
      t.equal(
        (await gateway.request('/data', { headers: { cookie, authorization: basic(key) } })).status,
        200,
      )
    },
  )
})
