import t from '#tap'
import { buyersOf, caughtUp, gets, holdersOf, loses, sell, stranger, withOld } from '../support/holders.js'
import { createKey, keyFile } from '../support/keys.js'
import { startRedis } from '../support/redis.js'
import { openStreams, serveStreams } from '../support/streams.js'
import { MINUTE, skipTime, until } from '../support/wait.js'
import { walletOf } from '../support/wallets.js'
import { prepareWorld, startWorld, whole } from '../support/world.js'

t.test('with one token of an `any` broken, the other decides for those who got in by it', async (t) => {
  const world = await prepareWorld(t)
  const config = withOld(world, { redis: { url: (await startRedis(t)).url } })
  const gateways = [await world.start(config), await world.start(config)]
  const { gold, old, chain, upstream } = world
  const [gateway] = gateways
  world.gateway = gateway
  serveStreams(upstream)
  const [loyal] = await holdersOf(world, 1, [old])
  const [early] = await holdersOf(world, 1)
  const streams = await openStreams(t, gateways[1], '/either', early.token)
  old.fault = 'panic'

  gold.mint(loyal.account, 1n)
  const chainOfOwners = [early]
  for (const name of ['One', 'Two', 'Three']) {
    const wallet = walletOf(name)
    gold.transfer(chainOfOwners.at(-1).account, wallet.account, whole(3000))
    chain.produce()
    chainOfOwners.push({ ...wallet, token: await gateway.tokenOf(wallet) })
  }
  const owner = chainOfOwners.pop()
  for (const one of gateways) {
    for (const { token } of chainOfOwners) await gets(one, 503, token, '/either')
    t.equal(await one.status('/either', owner.token), 200)
    t.equal(await one.status('/either', loyal.token), 200, 'one who got in by the broken token stays')
  }
  t.ok(await until(() => streams.open() === 0))

  old.fault = undefined
  t.ok(await loses(gateway, early.token, '/either'), 'the 503 becomes a 403 when the rest is read')
  sell(world, loyal, old)
  t.ok(await loses(gateway, loyal.token, '/either'), 'and one who stayed is still watched')
})

t.test("no token's re-reads wait behind another's", async (t) => {
  const world = await startWorld(t, (world) => withOld(world, { chain: { maxReads: 2, timeout: '10m' } }))
  const { gateway, old, chain } = world
  const slow = await holdersOf(world, 12, [old])
  const sellers = await holdersOf(world, 6)
  await caughtUp(world)
  old.fault = 'hang'
  for (const { account } of slow) old.mint(account, 1n)
  chain.produce()
  for (const seller of sellers) sell(world, seller)
  for (const { token } of sellers) t.ok(await loses(gateway, token))
  for (const { token } of slow) t.equal(await gateway.status('/old', token), 200)
})

t.test('a seller loses a gate while its other token has yet to answer', async (t) => {
  const world = await startWorld(t, (world) => withOld(world, { chain: { timeout: '2s' } }))
  const [seller] = await holdersOf(world, 1)
  await caughtUp(world)
  world.old.fault = 'hang'
  sell(world, seller)
  t.ok(await gets(world.gateway, 503, seller.token, '/either'))
})

t.test('when a program exits its holders lose the gate, and the node is not blamed', async (t) => {
  const world = await prepareWorld(t)
  const spare = await world.addNode()
  world.gateway = await world.start(withOld(world, { chain: { rpc: [world.node.url, spare.url] } }))
  const { gateway, gold, old, chain } = world
  const [holder] = await holdersOf(world, 1, [gold, old])
  old.exit()
  gold.mint(stranger(), 1n)
  chain.produce()
  await loses(gateway, holder.token, '/old')
  t.equal(await gateway.status('/either', holder.token), 200)
  spare.balanceReads = 0
  t.strictSame((await gateway.signIn(buyersOf(world, 1)[0])).body.gates, ['holder', 'either'])
  t.equal(spare.balanceReads, 0)
  t.match(
    gateway.logs.filter(({ level }) => level === 'warn'),
    { length: 1, 0: { msg: /token OLD .* has exited/ } },
  )
})

t.test('an account that cannot be read slows no sweep of the others', async (t) => {
  const world = await startWorld(t)
  const { gateway, gold, chain, node } = world
  const [broken, ...others] = await holdersOf(world, 101)
  let failures = 0
  node.intercept = (_, params) => {
    if (!JSON.stringify(params).includes(broken.account.slice(2))) return
    failures++
    throw new Error('unreadable')
  }
  sell(world, broken)
  await until(() => failures >= 6)
  for (const { token } of others) await gateway.status('/entitlement', token)
  failures = 0
  node.balanceReads = 0
  gold.setSilently(stranger(), 1n)
  chain.produce()
  await until(() => node.balanceReads >= 100)
  t.ok(failures < 20, 'it is not swept at the pace of the retries')
})

t.test('a token that was sold does not vouch for the gate after it breaks', async (t) => {
  const world = await startWorld(t, withOld)
  const { gateway, gold, old } = world
  const [seller] = await holdersOf(world, 1, [old])
  gold.mint(seller.account, whole(3000))
  sell(world, seller, old)
  await caughtUp(world)
  t.equal(await gateway.status('/either', seller.token), 200)
  old.fault = 'panic'
  sell(world, seller)
  t.ok(await gets(gateway, 503, seller.token, '/either'))
})

t.test('with a crowd waiting for a hung token', async (t) => {
  const settings = { chain: { timeout: '1s' }, apiKeys: keyFile(t) }
  const world = await startWorld(t, (world) => withOld(world, settings))
  const { gateway, gold, old, chain, upstream } = world
  serveStreams(upstream)
  const crowd = []
  for (const wallet of buyersOf(world, 12, [old])) crowd.push(await gateway.tokenOf(wallet))
  const [seller] = await holdersOf(world, 1)
  const { key } = await createKey(gateway.url, seller)
  const streams = [
    await openStreams(t, gateway, '/either', seller.token),
    await openStreams(t, gateway, '/either', key),
  ]
  old.fault = 'hang'
  const refresh = (token) => gateway.post('refresh', { force: true }, { token })
  const inCrowd = (probe) => until(async () => (await Promise.all([probe(), ...crowd.map(refresh)]))[0])

  sell(world, seller)
  t.ok(await inCrowd(() => streams.every(({ open }) => open() === 0)), "a seller's streams close")
  gold.mint(seller.account, whole(3000))
  chain.produce()
  t.ok(await inCrowd(async () => (await gateway.status('/data', key)) === 200), 'buying back revives a key')
})

t.test('a logout closes a stream that is waiting for a hung token', async (t) => {
  const world = await startWorld(t, { chain: { timeout: '10m' } })
  const { gateway, gold, upstream } = world
  serveStreams(upstream)
  const [{ token }] = await holdersOf(world, 1)
  const streams = await openStreams(t, gateway, '', token)
  gold.fault = 'hang'
  gold.queries = 0
  skipTime(t, 21 * MINUTE)
  await until(() => gold.queries > 0)
  await gateway.post('logout', undefined, { token })
  t.ok(await until(() => streams.open() === 0))
})
