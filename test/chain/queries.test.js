import { concat, text, uint, vector } from '#dist/devchain/scale.js'
import t from '#tap'
import { openChain } from '../support/chain-reader.js'
import { holdingBy, idlFile, POOL_ID, POOL_IDL } from '../support/programs.js'
import { until } from '../support/wait.js'
import { alice, bob, walletOf } from '../support/wallets.js'
import { startChain } from '../support/world.js'

const { chain, node } = await startChain(t)
const held = holdingBy(await openChain(t, { rpc: node.url }))

const [A, B] = [alice.account, bob.account]
const u8 = (value) => uint(value, 1)
const u32 = (value) => uint(value, 4)
const [NONE, some] = [u8(0), (value) => concat([u8(1), value])]
const [ok, err] = [(value) => concat([u8(0), value]), (value) => concat([u8(1), value])]
const accountIn = (args) => `0x${args.toString('hex', 0, 32)}`

const TYPES = `
  type Tier = enum { Free, Pro, Team: u8 };
  type Stake = struct { amount: u32, tier: Tier, lock: opt struct { u32, bool } };
  type Piece = struct { id: u8, owner: actor_id };
  type All = struct { admin: actor_id, owners: vec struct { actor_id, vec u8 } };`
const STAKE = concat([u32(70), u8(1), some(concat([u32(9), u8(1)]))])

/** A program with one query, by names. */
function scripted(t, params, result, answer) {
  const script = chain.script({ queries: [{ service: 'S', method: 'Q', answer }] })
  const idl = idlFile(t, `${TYPES} service S { query Q : (${params}) -> ${result}; }`)
  return { script, token: { standard: 'query', program: script.program, idl, call: 'S.Q' } }
}

t.test('with $account, each kind of result becomes an amount', async (t) => {
  for (const [result, alices, others, keys, expected] of [
    ['u128', uint(2n ** 127n, 16), uint(0, 16), {}, `${2n ** 127n}`],
    ['u32', u32(1250), u32(0), { decimals: 2 }, '12.5'],
    ['i8', u8(5), u8(0xfb), {}, '5'],
    ['bool', u8(1), u8(0), {}, '1'],
    ['Tier', concat([u8(2), u8(9)]), u8(0), { oneOf: ['Pro', 'Team'] }, '1'],
    ['str', text('Prö'), text('prö'), { oneOf: ['Prö'] }, '1'],
    ['actor_id', A, A, {}, '1'],
    ['vec u32', vector([u32(0), u32(0), u32(4)]), vector([]), {}, '3'],
    ['opt u32', some(u32(8)), NONE, {}, '8'],
    ['opt bool', some(u8(1)), some(u8(0)), {}, '1'],
    ['opt Stake', some(STAKE), NONE, {}, '1'],
    ['opt Tier', some(u8(0)), NONE, {}, '1'],
    ['opt Tier', some(u8(1)), some(u8(0)), { oneOf: 'Pro' }, '1'],
    ['opt Stake', some(STAKE), NONE, { field: 'amount' }, '70'],
    ['opt Stake', some(STAKE), NONE, { field: 'tier', oneOf: 'Pro' }, '1'],
    ['Stake', STAKE, concat([u32(1), u8(0), NONE]), { field: 'lock.0' }, '9'],
    ['result (u32, str)', ok(u32(6)), ok(u32(0)), {}, '6'],
    ['result (opt Stake, str)', ok(some(STAKE)), err(text('no')), { field: 0, errors: 'zero' }, '70'],
  ]) {
    const { token } = scripted(t, 'who: actor_id', result, (args) =>
      accountIn(args) === A ? alices : others,
    )
    const written = { ...token, args: ['$account'], ...keys }
    t.strictSame(
      [await held(written), await held(written, bob)],
      [expected, '0'],
      `${result} ${JSON.stringify(keys)}`,
    )
  }
})

t.test("without $account, only what is the signer's counts", async (t) => {
  const other = walletOf('Carol').account
  const all = concat([A, vector([concat([other, vector([u8(1)])]), concat([A, vector([u8(2), u8(3)])])])])
  for (const [result, reply, keys, expected] of [
    ['actor_id', A, {}, '1'],
    ['opt actor_id', some(A), {}, '1'],
    ['opt actor_id', NONE, {}, '0'],
    ['vec actor_id', vector([A, other, A]), {}, '2'],
    ['result (opt vec actor_id, str)', ok(some(vector([A]))), {}, '1'],
    ['result (actor_id, str)', err(text('no')), { errors: 'zero' }, '0'],
    ['map (actor_id, u32)', vector([concat([other, u32(9)]), concat([A, u32(4)])]), {}, '4'],
    ['vec struct { actor_id, Stake }', vector([concat([A, STAKE])]), { field: 'amount' }, '70'],
    [
      'vec struct { actor_id, Tier }',
      vector([concat([A, u8(1)]), concat([B, u8(0)])]),
      { oneOf: 'Pro' },
      '1',
    ],
    [
      'map (actor_id, u32)',
      vector([...Array(2000).fill(concat([other, u32(9)])), concat([A, u32(4)])]),
      {},
      '4',
    ],
    ['vec Piece', vector([concat([u8(1), A]), concat([u8(2), other])]), { field: 'owner' }, '1'],
    ['All', all, { field: 'admin' }, '1'],
    ['All', all, { field: 'owners' }, '2'],
  ]) {
    const written = { ...scripted(t, '', result, () => reply).token, ...keys }
    t.strictSame(
      [await held(written), await held(written, bob)],
      [expected, '0'],
      `${result} ${JSON.stringify(keys)}`,
    )
  }
})

t.test('arguments of every kind are encoded as the IDL says', async (t) => {
  const sent = []
  const { token } = scripted(
    t,
    'a: [u8, 2], b: opt Piece, c: opt u8, d: vec Tier, e: str, f: i16, g: bool, h: vec u8, i: actor_id',
    'bool',
    (args) => sent.push(`0x${args.toString('hex')}`) && u8(0),
  )
  const args = [
    '0xBEEF',
    { owner: '$account', id: '0x10' },
    null,
    ['Pro', { Team: 3 }],
    '0x41',
    '-2',
    'true',
    '0x0102',
    bob.address,
  ]
  t.equal(await held({ ...token, args }), '0')
  const tiers = vector([u8(1), concat([u8(2), u8(3)])])
  t.equal(
    sent[0],
    concat(['0xbeef', some(concat([u8(16), A])), NONE, tiers, text('0x41'), '0xfeff', u8(1), '0x080102', B]),
  )
})

t.test('a reply that is not exactly the result is unreadable, whatever `errors` says', async (t) => {
  const { script, token } = scripted(t, 'who: actor_id', 'opt Stake', (args) =>
    accountIn(args) === A ? some(STAKE) : NONE,
  )
  for (const fault of ['empty', 'short', 'long', 'wrong-prefix', 'panic']) {
    script.fault = fault
    t.match(await held({ ...token, args: ['$account'], errors: 'zero' }), /^failed: S.Q /, fault)
  }
  script.fault = undefined
  t.equal(await held({ ...token, args: ['$account'] }), '1')
})

t.test("a query's own error is unreadable, or zero if the config says so", async (t) => {
  const byResult = scripted(t, 'who: actor_id', 'result (u8, str)', (args) =>
    accountIn(args) === A ? ok(u8(1)) : err(text('no')),
  )
  const thrown = { [A]: u8(1), [B]: { throws: text('no') } }
  const { program } = chain.script({
    idl: POOL_IDL,
    queries: [
      { interfaceId: POOL_ID, entryId: 3, answer: (args) => thrown[accountIn(args)] ?? { throws: '0xff' } },
    ],
  })
  const byThrow = { standard: 'query', program, call: 'Pool.Tier', args: ['$account', 1], oneOf: 'Pro' }
  for (const token of [{ ...byResult.token, args: ['$account'] }, byThrow]) {
    t.equal(await held(token), '1')
    t.match(await held(token, bob), /^failed: .* answered with its error; .* `errors: zero`/)
    t.equal(await held({ ...token, errors: 'zero' }, bob), '0')
  }
  t.match(
    await held({ ...byThrow, errors: 'zero' }, walletOf('Carol')),
    /^failed: Pool.Tier failed/,
    'not its error type',
  )
})

t.test('a query with no $account is asked once a block, and one with it once an account', async (t) => {
  const wallets = ['Carol', 'Dave', 'Erin'].map((name) => walletOf(name))
  const common = scripted(t, '', 'vec actor_id', () => vector([A]))
  const own = scripted(t, 'who: actor_id', 'bool', (args) => u8(Number(accountIn(args) === A)))
  for (const block of [1, 2]) {
    chain.produce()
    for (const token of [common.token, { ...own.token, args: ['$account'] }]) {
      t.strictSame(await Promise.all(wallets.map((wallet) => held(token, wallet))), ['0', '0', '0'])
      t.equal(await held(token), '1')
    }
    t.strictSame([common.script.queries, own.script.queries], [block, 4 * block])
  }
})

t.test('a query with no $account that fails is not asked again for each account', async (t) => {
  const { script, token } = scripted(t, '', 'vec actor_id', () => vector([A]))
  script.fault = 'panic'
  chain.produce()
  for (let n = 0; n < 20; n++) t.match(await held(token, bob), /^failed: S.Q failed/)
  t.ok(script.queries < 10, `${script.queries} queries`)
  script.fault = undefined
  t.ok(await until(async () => (await held(token)) === '1'), 'and its failure does not last')
})

t.test('a query may say yes to an account that it has never heard of', async (t) => {
  const script = chain.script({
    state: { isOpen: false },
    idl: 'service S { query Q : (who: actor_id) -> bool; }',
    queries: [
      {
        service: 'S',
        method: 'Q',
        answer: (args, { isOpen }) => u8(Number(isOpen || accountIn(args) === A)),
      },
    ],
  })
  const token = { standard: 'query', program: script.program, call: 'S.Q', args: ['$account'] }
  t.strictSame([await held(token), await held(token, bob)], ['1', '0'])
  script.update((state) => {
    state.isOpen = true
  })
  chain.produce()
  t.equal(await held(token, bob), '1')
})
