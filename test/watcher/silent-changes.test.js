import t from '#tap'
import { caughtUp, holdersOf, keepActive, loses, stranger } from '../support/holders.js'
import { startRedis } from '../support/redis.js'
import { openStreams, serveStreams } from '../support/streams.js'
import { until } from '../support/wait.js'
import { prepareWorld, startWorld, whole } from '../support/world.js'

const withdrawals = (...gateways) =>
  gateways.flatMap(({ logs }) =>
    logs.filter(({ msg }) => msg === 'gates withdrawn').map(({ account }) => account),
  )

t.test("a bridged token's burn is read at once, and starts no sweep", async (t) => {
  const world = await startWorld(t, (world) => {
    world.gold = world.chain.deploy({ standard: 'vft', decimals: 18, bridged: true })
    return { tokens: { GOLD: { standard: 'vft', program: world.gold.program } } }
  })
  const [seller, ...others] = await holdersOf(world, 10)
  for (const { token } of others) await world.gateway.status('/data', token)
  await caughtUp(world)
  world.gold.burn(seller.account, whole(3000))
  world.chain.produce()
  await until(() => withdrawals(world.gateway).includes(seller.address))
  t.equal(world.node.balanceReads, 1)
})

t.test(
  'a named account is read at once in a block that also starts a sweep, though it is idle',
  async (t) => {
    const world = await startWorld(t, ({ gold }) => ({
      chain: { sweepRate: 1 },
      tokens: { GOLD: { standard: 'vft', program: gold.program, trustEvents: false } },
    }))
    const [seller, ...others] = await holdersOf(world, 41)
    for (const { token } of others) await world.gateway.status('/data', token)
    world.node.balanceReads = 0
    world.gold.burn(seller.account, 1n)
    world.chain.produce()
    await until(() => withdrawals(world.gateway).includes(seller.address))
    t.ok(world.node.balanceReads < 20)
  },
)

t.test(
  'a silent change costs reads for the active accounts alone, on whichever replica they are',
  async (t) => {
    const world = await prepareWorld(t)
    const { gold, chain, node, upstream } = world
    serveStreams(upstream)
    const redis = { url: (await startRedis(t)).url }
    const watching = await world.start({ redis })
    world.gateway = watching
    await caughtUp(world)
    const other = await world.start({ redis })
    const [asking, streaming, idle, keeper] = await holdersOf(world, 40)
    const streams = await openStreams(t, other, '', streaming.token)
    keepActive(t, other, [asking])
    await caughtUp(world)

    for (const { account } of [asking, streaming, idle]) gold.setSilently(account, 0n)
    chain.produce()
    await until(() => streams.open() === 0 && withdrawals(watching, other).includes(asking.address))
    t.equal(node.balanceReads, 2)

    await other.status('/data', idle.token)
    await until(() => withdrawals(watching, other).includes(idle.address))
    t.ok(await loses(watching, idle.token), 'one request has an idle account read, for every replica')
    t.equal(await other.status('/data', keeper.token), 200)
    t.ok(await until(() => node.balanceReads === 4))
  },
)

t.test(
  'a token that changes in every block starves nobody, and one who wakes goes ahead of the sweep',
  async (t) => {
    const world = await startWorld(t, { chain: { sweepRate: 10 } })
    const { gateway, gold, chain, node } = world
    const [idle, ...active] = await holdersOf(world, 31)
    keepActive(t, gateway, active)
    const timer = setInterval(() => {
      gold.setSilently(stranger(), 1n)
      chain.produce()
    }, 100)
    t.teardown(() => clearInterval(timer))
    node.balanceReads = 0
    await until(() => node.balanceReads > 10)

    gold.setSilently(idle.account, 0n)
    gold.setSilently(active.at(-1).account, 0n)
    chain.produce()
    await loses(gateway, active.at(-1).token)
    node.balanceReads = 0
    await loses(gateway, idle.token)
    t.ok(node.balanceReads < 20, 'not after a whole sweep')
  },
)

t.test(
  'a new watcher does not know who was read after a silent change, and reads them when they come',
  async (t) => {
    const world = await prepareWorld(t)
    const redis = { url: (await startRedis(t)).url }
    world.gateway = await world.start({ redis })
    const [idle] = await holdersOf(world, 1)
    world.gold.setSilently(idle.account, 0n)
    world.chain.produce()
    await caughtUp(world)
    await world.gateway.close()
    t.ok(await loses(await world.start({ redis }), idle.token))
  },
)
