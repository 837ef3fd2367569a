// Keys that a proxy has made, on a query gate, while the node, Redis or the key file is out of order.
import { readFileSync, writeFileSync } from 'node:fs'
import { concat, uint } from '#dist/devchain/scale.js'
import t from '#tap'
import { gets } from '../../support/holders.js'
import { askForKey, createKey, keyFile, signed } from '../../support/keys.js'
import { POOL_ID, POOL_IDL } from '../../support/programs.js'
import { startRedis } from '../../support/redis.js'
import { allAnswer } from '../../support/replicas.js'
import { openStreams, serveStreams } from '../../support/streams.js'
import { MINUTE, skipTime, until } from '../../support/wait.js'
import { bob, walletOf } from '../../support/wallets.js'
import { prepareWorld } from '../../support/world.js'

const redis = await startRedis(t)
const world = await prepareWorld(t)
const { chain, node } = world
serveStreams(world.upstream)
const position = (args, assets) => concat([uint(0, 16), uint(assets[`0x${args.toString('hex')}`] ?? 0, 16)])
const pool = chain.script({
  idl: POOL_IDL,
  state: {},
  queries: [{ interfaceId: POOL_ID, entryId: 2, answer: position }],
})
const query = { standard: 'query', program: pool.program, call: 'Pool.Position' }
const alone = {
  signIn: { proxies: ['Any', 'CancelProxy'] },
  tokens: { POOL: { ...query, args: ['$account'], field: 'assets' } },
  gates: { holder: { token: 'POOL', min: 5 } },
}
const shared = { ...alone, redis: { url: redis.url }, apiKeys: {} }
const gateways = await Promise.all([world.start(shared), world.start(shared)])
const [a, b] = gateways

let made = 0

function deposit({ account }, amount) {
  pool.update((assets) => {
    assets[account] = amount
  })
  chain.produce()
}

function removeProxy({ account }, ...kind) {
  chain.proxies.remove(account, bob.account, ...kind)
  chain.produce()
}

/** A member of the pool, with a key that Bob has made as its proxy. */
async function member(gateway = a, kinds = ['Any']) {
  const cold = walletOf(`Member${made++}`, 'ed25519')
  for (const kind of kinds) chain.proxies.add(cold.account, bob.account, kind)
  deposit(cold, 5)
  return { ...cold, ...(await createKey(gateway.url, bob, { onBehalfOf: cold.address })) }
}

const signInFor = async (gateway, { address }) =>
  gateway.post('verify', await signed(gateway.url, bob, { onBehalfOf: address }))

const allReport = (part, state) =>
  until(async () => {
    const replies = await Promise.all(gateways.map((gateway) => gateway.request('/ready')))
    return replies.every(({ body }) => body[part] === state)
  })

for (const [part, begin, end] of [
  ['chain', () => node.close(), () => node.reopen()],
  ['store', redis.freeze, redis.thaw],
]) {
  t.test(`what happens while the ${part} is out takes effect on both replicas when it is back`, async (t) => {
    const [loyal, seller, removed, idle] = [await member(), await member(), await member(), await member()]
    for (const { key } of [loyal, seller, removed]) await allAnswer(gateways, 200, key)
    const streams = await Promise.all([loyal, seller, removed].map(({ key }) => openStreams(t, b, '', key)))

    await begin()
    await allReport(part, 'down')
    deposit(seller, 4)
    removeProxy(removed)
    for (const gateway of gateways) {
      t.equal(await gateway.status('/data', loyal.key), 200)
      const refusal = { status: 503, body: { code: `${part}_unavailable` } }
      t.has(await gateway.request('/data', { token: idle.key }), refusal)
    }

    await end()
    await until(() => streams[1].open() + streams[2].open() === 0)
    await allAnswer(gateways, 403, seller.key)
    await allAnswer(gateways, 401, removed.key)
    for (const { key } of [loyal, idle]) await allAnswer(gateways, 200, key)
    t.equal(streams[0].open(), 2)
    deposit(seller, 5)
    t.ok(await allAnswer(gateways, 200, seller.key))
  })
}

t.test('a node that has yet to see a removal lets the proxy make no new session or key', async (t) => {
  const behind = await world.addNode()
  const lagging = await world.start({ ...shared, chain: { rpc: behind.url } })
  const cold = await member()
  await gets(lagging, 200, cold.key)
  behind.stalled = true
  removeProxy(cold)
  await gets(lagging, 401, cold.key)
  const refusal = { status: 403, body: { code: 'not_a_proxy' } }
  t.has(await signInFor(lagging, cold), refusal)
  t.has(await askForKey(lagging.url, bob, { onBehalfOf: cold.address }), refusal)
  await lagging.close()

  chain.proxies.add(cold.account, bob.account)
  chain.produce()
  t.ok(await until(async () => (await signInFor(a, cold)).status === 200), 'until it is added again')
})

t.test('a key ends with the last kind of its proxy that is still accepted', async (t) => {
  const apiKeys = keyFile(t)
  const gateway = await world.start({ ...alone, apiKeys })
  const cold = await member(gateway, ['Any', 'CancelProxy'])
  await gateway.reload(world.configWith({ ...alone, apiKeys, signIn: { proxies: ['Any'] } }))
  t.equal(await gateway.status('/data', cold.key), 200)
  removeProxy(cold, 'Any')
  t.ok(await gets(gateway, 401, cold.key))
})

t.test('a damaged key file puts off no removal of a proxy', async (t) => {
  const apiKeys = keyFile(t)
  const gateway = await world.start({ ...alone, apiKeys })
  const members = [await member(gateway), await member(gateway)]
  const tokens = members.map(({ key }) => key)
  for (const cold of members) tokens.push((await signInFor(gateway, cold)).body.jwt)
  for (const token of tokens) t.equal(await gateway.status('/data', token), 200)

  const intact = readFileSync(apiKeys.file)
  writeFileSync(apiKeys.file, '{')
  for (const cold of members) removeProxy(cold)
  for (const token of tokens) await gets(gateway, 401, token)
  writeFileSync(apiKeys.file, intact)
  t.ok(await until(() => JSON.parse(readFileSync(apiKeys.file)).keys.length === 0))
})

t.test("a removed proxy's old token sets off no further checks", async (t) => {
  const gateway = await world.start({ ...alone, apiKeys: keyFile(t) })
  const [first, second] = [await member(gateway), await member(gateway)]
  const { jwt } = (await signInFor(gateway, first)).body
  removeProxy(first)
  await gets(gateway, 401, jwt)
  removeProxy(second)
  const removals = () => gateway.logs.filter(({ msg }) => msg === 'proxy removed')
  await until(() => removals().some(({ account }) => account === second.address))
  t.equal(removals().length, 2)
})

t.test('a query that stays unreadable keeps a key in use for the ttl, and no longer', async (t) => {
  const { key } = await member()
  await allAnswer(gateways, 200, key)
  pool.fault = 'panic'
  await t.test('its renewal keeps the gate', async (t) => {
    pool.queries = 0
    skipTime(t, 15 * MINUTE)
    await until(async () => t.equal(await a.status('/data', key), 200) && pool.queries > 0)
  })
  skipTime(t, 21 * MINUTE)
  for (const gateway of gateways) t.equal(await gateway.status('/data', key), 503)
  pool.fault = undefined
  t.ok(await allAnswer(gateways, 200, key))
})
