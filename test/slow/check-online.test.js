import { redisFinding } from '#dist/cli/check/redis.js'
import t from '#tap'
import { varagateHere } from '../support/cli.js'
import { configOf, PROGRAM } from '../support/config.js'
import { folderWith } from '../support/folder.js'
import { MODERN_TOKEN, POOL_IDL } from '../support/programs.js'
import { startRedis } from '../support/redis.js'
import { alice } from '../support/wallets.js'
import { prepareWorld } from '../support/world.js'

const world = await prepareWorld(t)
const { chain, gold } = world

const check = (changes) =>
  varagateHere(['check', '--online'], {
    cwd: folderWith(t, { 'varagate.yaml': JSON.stringify(world.configWith(changes)) }),
  })

t.test('each token that would not work fails, with the way to mend it', async (t) => {
  const [exited, items, modern] = [{ standard: 'vft' }, { standard: 'vmt' }, MODERN_TOKEN].map((one) =>
    chain.deploy(one),
  )
  exited.exit()
  modern.mint(alice.account, 1n)
  chain.produce()
  const { interfaceId } = MODERN_TOKEN.sails
  const tokens = {
    ITEMS: [{ standard: 'vmt', program: items.program, id: 1 }, 'ok', 'vmt, 0 decimals$'],
    NEW: [{ standard: 'vft', program: modern.program }, 'ok', 'vft, 2 decimals$'],
    STAKED: [{ standard: 'staked' }, 'ok', 'staked, 12 decimals$'],
    GONE: [{ standard: 'vft', program: PROGRAM }, 'FAIL', `program ${PROGRAM} does not exist on this chain$`],
    EXITED: [{ standard: 'vft', program: exited.program }, 'FAIL', 'program .* has exited'],
    NAMED: [{ standard: 'vft', program: gold.program, service: 'Coin' }, 'FAIL', '.* with `service`'],
    VMT: [{ standard: 'vmt', program: gold.program, service: 'Vft', id: 1 }, 'FAIL', '.* not a vmt'],
    VMT_IDS: [
      { standard: 'vmt', program: modern.program, id: 1, sails: { interfaceId, entryId: 1 } },
      'FAIL',
      '.* not a vmt',
    ],
    SUPPLY: [
      { standard: 'vft', program: modern.program, decimals: 2, sails: { interfaceId, entryId: 2 } },
      'FAIL',
      '.* not BalanceOf',
    ],
    QUERY: [
      { standard: 'query', program: chain.script({ idl: POOL_IDL }).program, call: 'Pool.Position' },
      'FAIL',
      'by its embedded IDL, args: ',
    ],
  }
  const { code, stdout } = await check({
    tokens: Object.fromEntries(Object.entries(tokens).map(([name, [token]]) => [name, token])),
  })
  t.equal(code, 1)
  for (const [name, [, verdict, detail]] of Object.entries(tokens)) {
    t.match(stdout, new RegExp(`^${verdict} +token ${name} +${detail}`, 'm'))
  }
})

t.test('Redis is tried for all that a sign-in needs, and an evicting one is warned of', async (t) => {
  const redis = await startRedis(t, ['--maxmemory-policy', 'volatile-lru'])
  const rights = ['on', '>secret', '~varagate:*', '+@all', '-@dangerous', 'resetchannels']
  await redis.call('ACL', 'SETUSER', 'mute', ...rights)
  await redis.call('ACL', 'SETUSER', 'enough', ...rights, '&varagate:v1:events')
  const as = (user) => redisFinding(configOf({ redis: { url: redis.url.replace('//', `//${user}`) } }))

  t.match(await as('mute:secret@'), { ok: false, detail: 'may not publish' })
  t.match(await as('enough:secret@'), { ok: true, detail: /^answers$/ })
  t.match(await as(''), { ok: true, detail: /WARNING: .*volatile-lru/ })
})
