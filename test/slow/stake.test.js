import t from '#tap'
import { varagateHere } from '../support/cli.js'
import { folderWith } from '../support/folder.js'
import { startRedis } from '../support/redis.js'
import { allAnswer } from '../support/replicas.js'
import { walletOf } from '../support/wallets.js'
import { prepareWorld, whole } from '../support/world.js'

const vara = (amount) => BigInt(amount) * 10n ** 12n

const world = await prepareWorld(t)
const { chain, gold } = world
const config = {
  redis: { url: (await startRedis(t)).url },
  tokens: {
    GOLD: { standard: 'vft', program: gold.program, link: 'https://dex.example/gold' },
    VARA: { standard: 'native' },
    STAKED: { standard: 'staked', label: 'staked VARA' },
  },
  gates: {
    owner: { token: 'VARA', min: 1000 },
    staker: { token: 'STAKED', min: 500 },
    holder: { sum: ['GOLD', 'STAKED'], min: 3000 },
  },
  routes: ['owner', 'staker', 'holder'].map((gate) => ({ path: `/${gate}`, gate, upstream: 'api' })),
}
const gateways = await Promise.all([world.start(config), world.start(config)])
const [a, b] = gateways

const cwd = folderWith(t, { 'varagate.yaml': JSON.stringify(world.configWith(config)) })
const explain = ({ address }) => varagateHere(['explain', 'GET', '/holder', '--address', address], { cwd })

/** An account with 1000 VARA, signed in after `prepare`. */
async function signedIn(name, prepare) {
  const wallet = walletOf(name)
  chain.native.mint(wallet.account, vara(1000))
  prepare?.(wallet.account)
  chain.produce()
  const token = await a.tokenOf(wallet)
  return { ...wallet, token, gets: (status, path) => allAnswer(gateways, status, token, path) }
}

function inBlock(change) {
  change()
  chain.produce()
}

t.test(
  'joining a pool keeps a gate on VARA, and a slash of that pool takes it, on both replicas',
  async (t) => {
    const member = await signedIn('Member')
    const other = await signedIn('Other', (account) => chain.pools.join(account, vara(1000), 2))
    inBlock(() => chain.pools.join(member.account, vara(800), 1))
    t.match(await b.post('refresh', { force: true }, { token: member.token }), { status: 200 })
    t.ok(await member.gets(200, '/owner'))

    inBlock(() => chain.pools.slash(1, 1n))
    t.ok(await member.gets(403, '/owner'))
    t.ok(await other.gets(200, '/owner'))
  },
)

t.test(
  'unbonding takes a gate on stake and leaves one on VARA, as does a slash of what unbonds',
  async (t) => {
    const direct = await signedIn('Direct', (account) =>
      chain.staking.bond(account, vara(500), walletOf('Controller').account),
    )
    const pooled = await signedIn('Pooled', (account) => chain.pools.join(account, vara(500), 3))
    for (const one of [direct, pooled]) t.ok(await one.gets(200, '/staker'))
    inBlock(() => [chain.staking.unbond(direct.account, 1n), chain.pools.unbond(pooled.account, 1n)])
    for (const one of [direct, pooled]) {
      t.ok(await one.gets(403, '/staker'))
      t.ok(await one.gets(200, '/owner'))
    }
    inBlock(() => chain.pools.slash(3, 1n, 'unbonding'))
    t.ok(await pooled.gets(403, '/owner'))
  },
)

t.test('a sum of two tokens', async (t) => {
  const holder = await signedIn('Both', (account) => [
    gold.mint(account, whole(2400)),
    chain.staking.bond(account, vara(600)),
  ])

  await t.test('is explained part by part', async (t) => {
    t.strictSame((await explain(holder)).stdout.split('\n'), [
      'Route    /holder, to upstream api',
      'Gate     holder: at least 3000 in GOLD plus staked VARA',
      'Link     GOLD: https://dex.example/gold',
      `Account  ${holder.address}`,
      '         yes at least 3000 in GOLD plus staked VARA: holds 3000',
      '               GOLD: holds 2400',
      '               STAKED: holds 600',
      'Verdict  ALLOWED',
      '',
    ])
  })

  await t.test(
    'is in doubt once one part shrinks while the other is unreadable, and then lost',
    async (t) => {
      t.ok(await holder.gets(200, '/holder'))
      gold.fault = 'panic'
      t.teardown(() => Object.assign(gold, { fault: undefined }))
      inBlock(() => chain.staking.unbond(holder.account, 1n))
      t.ok(await holder.gets(503, '/holder'))
      gold.fault = undefined
      t.ok(await holder.gets(403, '/holder'))
      t.match((await b.request('/holder', { token: holder.token })).body, {
        error: 'Gate `holder` takes at least 3000 in GOLD plus staked VARA',
        links: { GOLD: 'https://dex.example/gold' },
      })
    },
  )
})

t.test('a refused sign-in says what each gate takes, and where to get it', async (t) => {
  t.match((await a.signIn(walletOf('Nobody'))).body, {
    code: 'insufficient_balance',
    requires: { staker: 'at least 500 staked VARA' },
    links: { GOLD: 'https://dex.example/gold' },
  })
})

t.test('explain says when a holding is zero because its program has exited', async (t) => {
  inBlock(() => gold.exit())
  t.match(await explain(walletOf('Both')), { code: 1, stdout: 'GOLD: holds 0, since its program has exited' })
})
