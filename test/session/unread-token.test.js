import { setTimeout as sleep } from 'node:timers/promises'
import t from '#tap'
import { buyersOf, withOld } from '../support/holders.js'
import { createKey, keyFile } from '../support/keys.js'
import { until } from '../support/wait.js'
import { alice, bob } from '../support/wallets.js'
import { prepareWorld, startWorld } from '../support/world.js'

t.test(
  'a token that cannot be read holds back only the gates that need it, and only until it can',
  async (t) => {
    const world = await prepareWorld(t)
    const ban = world.chain.deploy({ standard: 'vnft' })
    const gateway = await world.start({
      tokens: { BAN: { standard: 'vnft', program: ban.program } },
      gates: { unbanned: { not: { token: 'BAN' } } },
      routes: [
        { path: '/forum', gate: 'unbanned', upstream: 'api' },
        { path: '/*', gate: 'holder', upstream: 'api' },
      ],
    })
    ban.fault = 'empty'
    t.equal((await gateway.signIn(bob)).body.error, 'Token BAN could not be read from the chain')
    const { jwt, gates, holdings } = (await gateway.signIn(alice)).body
    t.strictSame([gates, holdings], [['holder'], { GOLD: '5000' }])
    t.strictSame([await gateway.status('/data', jwt), await gateway.status('/forum', jwt)], [200, 503])

    ban.fault = undefined
    await until(async () => (await gateway.status('/forum', jwt)) === 200)
    ban.mint(alice.account, 1n)
    world.chain.produce()
    t.ok(
      await until(async () => (await gateway.status('/forum', jwt)) === 403),
      'and gaining a token can lose a gate',
    )
  },
)

t.test("/entitlement asks the chain when a changed config leaves the JWT's gates in doubt", async (t) => {
  const world = await prepareWorld(t)
  const { start, configWith, gold } = world
  const gateway = await start()
  const [token, other] = await Promise.all(buyersOf(world, 2).map(gateway.tokenOf))
  await gateway.reload(
    configWith({ tokens: { GOLD: { standard: 'vft', program: gold.program, decimals: 18 } } }),
  )
  t.hasStrict((await gateway.request('/entitlement', { token })).body, { hasAccess: true, gates: ['holder'] })
  gold.fault = 'panic'
  t.equal(await gateway.status('/entitlement', other), 503)
})

t.test('undoing a tightened gate lets its holders back in', async (t) => {
  const { start, configWith } = await prepareWorld(t)
  const gateway = await start()
  const token = await gateway.tokenOf(alice)
  await gateway.reload(configWith({ gates: { holder: { token: 'GOLD', min: 6000 } } }))
  t.equal(await gateway.status('/data', token), 403)
  await until(() => gateway.logs.some(({ msg }) => msg === 'gates withdrawn'))
  t.equal(await gateway.status('/data', token), 403)
  await gateway.reload(configWith())
  t.equal(await gateway.status('/data', token), 200)
})

t.test('a token that is known to hang holds up only those who would be refused without it', async (t) => {
  const settings = { chain: { timeout: '2s' }, apiKeys: keyFile(t), session: { watchChain: false } }
  const world = await startWorld(t, (world) => withOld(world, settings))
  const { gateway, old, node } = world
  const [holderOfOld] = buyersOf(world, 1, [old])
  const both = await createKey(gateway.url, buyersOf(world, 1, [world.gold, old])[0])
  old.fault = 'hang'
  await gateway.tokenOf(alice)

  // Bob holds nothing else, so his sign-in lasts for the timeout.
  let hasEnded = false
  const waiting = gateway.signIn(bob).finally(() => {
    hasEnded = true
  })
  const { key } = await createKey(gateway.url, alice)
  t.equal(await gateway.status('/data', key), 200)
  t.strictSame((await gateway.signIn(alice)).body.gates, ['holder', 'either'])
  t.notOk(hasEnded, 'a new key, its first request and a sign-in all take less than one timeout')
  t.equal((await waiting).body.error, 'Token OLD could not be read from the chain')

  old.fault = undefined
  node.intercept = (_, params) => params[1] === old.program && sleep(500)
  const [{ body }, status] = await Promise.all([
    gateway.signIn(holderOfOld),
    gateway.status('/old', both.key),
  ])
  t.strictSame([body.gates, status], [['old', 'either'], 200], 'a slow answer counts where it is needed')
  t.equal((await gateway.signIn(alice)).body.holdings.OLD, '0', 'and is waited for from then on')
})
