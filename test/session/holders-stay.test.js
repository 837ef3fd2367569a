import t from '#tap'
import { claimsOf } from '../support/gateway.js'
import { buyersOf, caughtUp, gets, holdersOf, loses, sell, withOld } from '../support/holders.js'
import { openStreams, serveStreams } from '../support/streams.js'
import { MINUTE, skipTime, until } from '../support/wait.js'
import { alice, bob } from '../support/wallets.js'
import { prepareWorld, startWorld, whole } from '../support/world.js'

const SIGNED_IN = { routes: [{ path: '/me/*', gate: 'signed-in', upstream: 'api' }] }
const refresh = (gateway, token) => gateway.post('refresh', { force: true }, { token })

/** More tokens, each with a gate of its own, that these wallets hold. */
function manyTokens({ chain }, count, wallets, settings) {
  const assets = Array.from({ length: count }, () => chain.deploy({ standard: 'vft', decimals: 0 }))
  for (const asset of assets) for (const { account } of wallets) asset.mint(account, 1n)
  chain.produce()
  const each = (make) => Object.fromEntries(assets.map((asset, at) => [`T${at}`, make(asset, `T${at}`)]))
  return (more) => ({
    ...settings,
    tokens: each(({ program }) => ({ standard: 'vft', program, ...more })),
    gates: each((_, token) => ({ token })),
    routes: [{ path: '/*', gate: 'T0', upstream: 'api' }],
  })
}

t.test('a broken token is no concern of signed-in routes, their renewals or their streams', async (t) => {
  const world = await startWorld(t, (world) => withOld(world, SIGNED_IN))
  const { gateway, old, upstream } = world
  serveStreams(upstream)
  old.fault = 'panic'
  const token = await gateway.tokenOf(bob)
  t.equal((await refresh(gateway, token)).status, 200)

  const streams = await openStreams(t, gateway, '/me', token)
  old.queries = 0
  skipTime(t, 21 * MINUTE)
  await until(() => old.queries > 0)
  await caughtUp(world)
  t.equal(streams.open(), 2)
  const fresh = await gateway.tokenOf(bob)
  t.strictSame([await gateway.status('/me', fresh), await gateway.status('/old', fresh)], [200, 503])
})

t.test('a token that no gate uses is reported if it answers, and not waited for', async (t) => {
  const world = await prepareWorld(t)
  const extra = world.chain.deploy({ standard: 'vft', decimals: 0 })
  const gateway = await world.start({
    chain: { timeout: '1h' },
    tokens: { EXTRA: { standard: 'vft', program: extra.program } },
  })
  t.ok(await until(async () => (await gateway.signIn(alice)).body.holdings.EXTRA === '0'))
  extra.fault = 'hang'
  t.strictSame((await gateway.signIn(alice)).body.holdings, { GOLD: '5000' })
})

t.test('each token has its own reads in flight, so many tokens slow no sign-in', async (t) => {
  const world = await prepareWorld(t)
  const wallets = buyersOf(world, 6)
  const gateway = await world.start(
    manyTokens(world, 20, wallets, { chain: { maxReads: 3 } })({ decimals: 0 }),
  )
  world.node.intercept = (method) => method.startsWith('gear') && until(() => world.node.peakInFlight >= 60)
  const replies = await Promise.all(wallets.map((wallet) => gateway.signIn(wallet)))
  t.strictSame(
    replies.map(({ body }) => body.gates.length),
    Array(6).fill(21),
  )
})

t.test('a full queue after a reload cuts no stream', async (t) => {
  const world = await prepareWorld(t)
  serveStreams(world.upstream)
  const wallets = buyersOf(world, 15)
  const configOf = manyTokens(world, 2, wallets, {
    chain: { maxReads: 1, timeout: '1500ms' },
    metrics: { listen: 0 },
  })
  const gateway = await world.start(configOf())
  const streams = []
  for (const wallet of wallets) {
    const token = await until(async () => (await gateway.signIn(wallet)).body.jwt)
    streams.push({ token, ...(await openStreams(t, gateway, '', token)) })
  }
  world.node.latency = 300
  await gateway.reload(world.configWith(configOf({ trustEvents: false })))
  const statuses = await Promise.all(streams.map(({ token }) => gateway.status('/data', token)))
  t.ok(statuses.includes(503), 'the queue was too long for some')
  for (const { token } of streams) await gets(gateway, 200, token)
  t.strictSame(
    streams.map(({ open }) => open()),
    Array(15).fill(2),
  )
})

t.test('a refresh while a token fails keeps its gate for as long as the JWT before it had', async (t) => {
  const world = await startWorld(t, withOld)
  const { gateway, gold, old } = world
  const [holder, seller] = await holdersOf(world, 2, [gold, old])
  await caughtUp(world)
  old.fault = 'panic'
  sell(world, seller, old)
  skipTime(t, 15 * MINUTE)
  const { body } = await refresh(gateway, holder.token)
  const { jwt } = (await refresh(gateway, body.jwt)).body
  t.same(body.gates.toSorted(), ['either', 'holder', 'old'])
  t.ok(claimsOf(jwt).exp > claimsOf(holder.token).exp)
  t.equal(await gateway.status('/old', jwt), 200)

  const sellers = (await refresh(gateway, seller.token)).body.jwt
  old.fault = undefined
  await until(async () => (await gateway.status('/old', sellers)) === 403)

  const other = await holdersOf(world, 1, [gold, old])
  old.fault = 'panic'
  skipTime(t, 15 * MINUTE)
  const late = (await refresh(gateway, other[0].token)).body.jwt
  skipTime(t, 6 * MINUTE)
  t.strictSame(
    [await gateway.status('/old', late), await gateway.status('/data', late)],
    [503, 200],
    'and no longer',
  )
})

t.test(
  'a gate that a reload adds counts for quotas and headers, and for one who buys it later',
  async (t) => {
    const world = await startWorld(t)
    const { gateway, gold, chain, configWith } = world
    const [buyer] = await holdersOf(world, 1)
    const token = await gateway.tokenOf(alice)
    await gateway.reload(
      configWith({
        gates: { vip: { token: 'GOLD', min: 5000 } },
        routes: [
          { path: '/vip', gate: 'vip', upstream: 'api' },
          { path: '/*', gate: 'holder', upstream: 'api', rateLimit: { max: 1000, gates: { vip: 5000 } } },
        ],
      }),
    )
    const reply = await until(async () => {
      const reply = await gateway.request('/data', { token })
      return reply.headers['ratelimit-limit'] === '5000' && reply
    })
    t.equal(reply.body.headers['x-vara-gates'], 'holder,vip')

    t.equal(await gateway.status('/vip', buyer.token), 403)
    gold.mint(buyer.account, whole(2000))
    chain.produce()
    t.ok(await gets(gateway, 200, buyer.token, '/vip'))
    sell(world, buyer)
    t.ok(await loses(gateway, buyer.token, '/vip'))
  },
)

t.test('a refresh keeps no gate whose own token has read short', async (t) => {
  const world = await startWorld(t, (world) =>
    withOld(world, { ...SIGNED_IN, session: { watchChain: false } }),
  )
  const [seller] = await holdersOf(world, 1)
  world.old.fault = 'panic'
  sell(world, seller)
  t.strictSame((await refresh(world.gateway, seller.token)).body.gates, [])
})

t.test("a broken token does not have the other routes' users read again and again", async (t) => {
  const world = await startWorld(t, withOld)
  const { gateway, old } = world
  old.fault = 'panic'
  const holders = await holdersOf(world, 10)
  old.queries = 0
  for (const { token } of holders) t.equal(await gateway.status('/data', token), 200)
  await until(() => old.queries > 0)
  t.ok(old.queries < 5)
})

t.test("a node's limit cuts no stream after a reload", async (t) => {
  const world = await startWorld(t, { chain: { timeout: '1s' } })
  const { gateway, gold, node } = world
  serveStreams(world.upstream)
  const streams = []
  for (const wallet of buyersOf(world, 30)) {
    const token = await until(async () => (await gateway.signIn(wallet)).body.jwt)
    streams.push({ token, ...(await openStreams(t, gateway, '', token)) })
  }
  node.callsPerMinute = 600
  node.exhaustLimit()
  await gateway.reload(
    world.configWith({
      chain: { timeout: '1s' },
      tokens: { GOLD: { standard: 'vft', program: gold.program, trustEvents: false } },
    }),
  )
  for (const { token } of streams) await gets(gateway, 200, token)
  t.strictSame(
    streams.map(({ open }) => open()),
    Array(30).fill(2),
  )
})

t.test('nor does one that holds back the call for its head, before it has refused any', async (t) => {
  const chain = { timeout: '1s' }
  const world = await startWorld(t, { chain })
  const { gateway, gold, node } = world
  serveStreams(world.upstream)
  const [{ token }] = await holdersOf(world, 1)
  const streams = await openStreams(t, gateway, '', token)
  let heldBack = 0
  node.intercept = (method, params) => {
    if (method !== 'chain_getBlockHash' || params.length > 0 || heldBack++ > 0) return undefined
    // The watcher's calls for this block are answered meanwhile.
    world.chain.produce()
    return new Promise(() => {})
  }
  const tokens = { GOLD: { standard: 'vft', program: gold.program, trustEvents: false } }
  await gateway.reload(world.configWith({ chain, tokens }))
  await until(() => heldBack > 0)
  await gets(gateway, 200, token)
  t.equal(streams.open(), 2)
})
