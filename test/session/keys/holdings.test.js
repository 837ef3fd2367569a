import t from '#tap'
import { createKey } from '../../support/keys.js'
import { keepAsking } from '../../support/operations.js'
import { startRedis } from '../../support/redis.js'
import { allAnswer, newHolder, sell } from '../../support/replicas.js'
import { openStreams, serveStreams } from '../../support/streams.js'
import { MINUTE, skipTime, until } from '../../support/wait.js'
import { carol } from '../../support/wallets.js'
import { prepareWorld, whole } from '../../support/world.js'

const redis = await startRedis(t)
const world = await prepareWorld(t)
const { chain, gold, node } = world
const silver = chain.deploy({ standard: 'vft', decimals: 18 })
serveStreams(world.upstream)
const changes = {
  redis: { url: redis.url },
  apiKeys: {},
  tokens: { SILVER: { standard: 'vft', program: silver.program } },
  gates: { silver: { token: 'SILVER', min: 1 } },
  routes: [
    { path: '/silver', gate: 'silver', upstream: 'api' },
    { path: '/*', gate: 'holder', upstream: 'api' },
  ],
}
const gateways = await Promise.all([world.start(changes), world.start(changes)])
const [a, b] = gateways

async function holderWithKey(name, fields) {
  const holder = newHolder(world, name)
  return { holder, ...(await createKey(a.url, holder, fields)) }
}

function buy(holder, token = gold) {
  token.mint(holder.account, whole(5000))
  chain.produce()
}

t.test('a sale gives 403 on every replica and closes streams, and buying back revives the key', async (t) => {
  const { holder, key } = await holderWithKey('Seller')
  t.equal(await b.status('/data', key), 200, 'another replica knows it at once')
  const streams = await openStreams(t, b, '', key)

  sell(world, holder)
  await allAnswer(gateways, 403, key)
  await until(() => streams.open() === 0)
  t.has(await a.request('/data', { token: key }), { body: { code: 'gate_denied', gate: 'holder' } })
  t.has((await a.request('/entitlement', { token: key })).body, { hasAccess: false })

  buy(holder)
  t.ok(await allAnswer(gateways, 200, key))
  sell(world, holder)
  t.ok(await allAnswer(gateways, 403, key), 'and it is watched again')
})

t.test('a key gains and loses each gate by itself', async (t) => {
  const { holder, key } = await holderWithKey('Trader')
  t.strictSame([await a.status('/data', key), await a.status('/silver', key)], [200, 403])
  buy(holder, silver)
  await allAnswer(gateways, 200, key, '/silver')
  const steady = keepAsking(t, a, '/data', key)
  silver.transfer(holder.account, carol.account, whole(5000))
  chain.produce()
  await allAnswer(gateways, 403, key, '/silver')
  t.strictSame(await steady.stop(), [200])
})

t.test(
  'a key that has one gate shows another that is bought, though no route has asked for it',
  async (t) => {
    const [asker, caller] = [await holderWithKey('Asker'), await holderWithKey('Caller')]
    for (const { holder, key } of [asker, caller]) {
      t.equal(await a.status('/data', key), 200)
      buy(holder, silver)
    }
    skipTime(t, 2000)
    await until(async () => (await a.request('/entitlement', { token: asker.key })).body.gates.length === 2)
    skipTime(t, 10_000)
    const gatesSent = async () =>
      (await a.request('/data', { token: caller.key })).body.headers['x-vara-gates']
    t.ok(await until(async () => (await gatesSent()) === 'holder,silver'))
  },
)

t.test('a key that was idle during a sale is refused at its first request', async (t) => {
  const { holder, key } = await holderWithKey('Idler')
  const token = await b.tokenOf(holder)
  sell(world, holder)
  await allAnswer(gateways, 403, token)
  t.equal(await b.status('/data', key), 403)
})

t.test('deleting a key closes its streams on every replica, and leaves the other keys', async (t) => {
  const { holder, id, key } = await holderWithKey('Deleter')
  const other = await createKey(a.url, holder)
  const [doomed, spared] = [await openStreams(t, b, '', key), await openStreams(t, b, '', other.key)]
  await a.request(`/auth/keys/${id}`, { method: 'DELETE', token: await a.tokenOf(holder) })
  await allAnswer(gateways, 401, key)
  await until(() => doomed.open() === 0)
  t.equal(spared.open(), 2)
})

t.test('refused requests have the account read about once a second', async (t) => {
  const { holder, key } = await holderWithKey('Hammer')
  const keys = [key, (await createKey(a.url, holder)).key, (await createKey(a.url, holder)).key]
  for (const one of keys) await a.status('/silver', one)
  const [before, startedAt] = [node.balanceReads, performance.now()]
  for (let round = 0; round < 50; round++) await Promise.all(keys.map((one) => a.status('/silver', one)))
  const seconds = Math.ceil((performance.now() - startedAt) / 1000)
  // Each read asks both tokens, and the watcher may check each key's first.
  t.ok(
    node.balanceReads - before <= 2 * (seconds + keys.length),
    `${node.balanceReads - before} in ${seconds} s`,
  )
})

t.test('a key in use waits for neither the chain nor the store, even when it is due', async (t) => {
  const { key } = await holderWithKey('Busy')
  await a.status('/data', key)
  node.hung = true
  redis.freeze()
  t.teardown(() => {
    node.hung = false
    redis.thaw()
  })
  skipTime(t, 15 * MINUTE)
  for (let sent = 0; sent < 5; sent++) t.equal(await a.status('/data', key), 200)
})

t.test('a key and its streams outlive the ttl, and end with the key', async (t) => {
  await until(async () => (await a.post('nonce')).status === 200)
  const { key } = await holderWithKey('Lasting', { expiresIn: 3600 })
  const streams = await openStreams(t, a, '', key)
  const reads = node.balanceReads
  await t.test('past the ttl', async (t) => {
    skipTime(t, 30 * MINUTE)
    await until(() => node.balanceReads > reads)
    t.equal(await a.status('/data', key), 200)
    t.equal(streams.open(), 2)
  })
  skipTime(t, 60 * MINUTE)
  t.equal(await a.status('/data', key), 401)
  t.ok(await until(() => streams.open() === 0))
})

t.test('a reload that raises a gate applies to a key in use', async (t) => {
  const { key } = await holderWithKey('Reloaded')
  await a.status('/data', key)
  await a.reload(
    world.configWith({ ...changes, gates: { ...changes.gates, holder: { token: 'GOLD', min: 6000 } } }),
  )
  t.equal(await a.status('/data', key), 403)
  await a.reload(
    world.configWith({ ...changes, session: { secret: 'another secret, which no JWT so far has' } }),
  )
  t.equal(await a.status('/data', key), 200, 'and it outlives the signing key')
  await a.reload(world.configWith(changes))
})

t.test(
  'while the chain is out, a key that was in use works for up to the ttl, and another gets 503',
  async (t) => {
    const { holder, key } = await holderWithKey('Patient')
    const idle = await createKey(a.url, holder)
    const gateway = await world.start({ ...changes, chain: { timeout: '2s' } })
    await allAnswer([gateway], 200, key)
    await node.close()
    t.has(await gateway.request('/data', { token: idle.key }), {
      status: 503,
      body: { code: 'chain_unavailable' },
    })
    t.equal(await gateway.status('/data', key), 200)
    skipTime(t, 20 * MINUTE)
    t.equal(await gateway.status('/data', key), 503)
    await node.reopen()
    t.ok(await allAnswer([gateway], 200, key))
  },
)
