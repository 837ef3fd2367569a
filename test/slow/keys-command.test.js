import { readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import t from '#tap'
import { varagateHere } from '../support/cli.js'
import { folderWith } from '../support/folder.js'
import { createKey, keyFile } from '../support/keys.js'
import { varagate } from '../support/process.js'
import { startRedis } from '../support/redis.js'
import { allAnswer, newHolder } from '../support/replicas.js'
import { openStreams, serveStreams } from '../support/streams.js'
import { until } from '../support/wait.js'
import { prepareWorld } from '../support/world.js'

const redis = await startRedis(t)
const world = await prepareWorld(t)
serveStreams(world.upstream)
const apiKeys = keyFile(t)
const backup = join(folderWith(t), 'backup.json')

function commandsFor(changes) {
  const cwd = folderWith(t, { 'varagate.yaml': JSON.stringify(world.configWith(changes)) })
  return (...args) => varagateHere(args, { cwd })
}

const setUp = async (changes) => ({ gateway: await world.start(changes), run: commandsFor(changes) })
const inFile = await setUp({ apiKeys })
const inRedis = await setUp({ apiKeys, redis: { url: redis.url } })

for (const [kind, { gateway, run }] of Object.entries({ file: inFile, Redis: inRedis })) {
  t.test(`${kind}: keys lists them, and deletes one on the running gateway`, async (t) => {
    t.has(await run('keys'), { code: 0, stdout: 'No API keys.\n' })
    const [erin, frank] = [newHolder(world, `Erin ${kind}`), newHolder(world, `Frank ${kind}`)]
    const { key, ...made } = await createKey(gateway.url, erin, { name: 'nightly', gates: ['holder'] })
    const other = await createKey(gateway.url, frank)
    t.match(
      (await run('keys')).stdout,
      new RegExp(`${made.id} +${erin.address} +\\S+ +never +holder +nightly\n.*\n\n2 API keys`),
    )
    t.strictSame(JSON.parse((await run('keys', erin.account, '--json')).stdout), [
      { address: erin.address, ...made, lastUsedAt: null },
    ])

    t.match(await run('keys', frank.address, '--delete', made.id), { code: 1, output: /There is no API key/ })
    await allAnswer([gateway], 200, key)
    t.match(await run('keys', '--delete', made.id), { code: 0, stdout: /^Deleted API key/ })
    await allAnswer([gateway], 401, key)
    t.equal(await gateway.status('/data', other.key), 200)
    t.match(
      await run('keys', '--delete', other.key),
      { code: 0, stdout: other.id },
      'a leaked key names itself',
    )
  })

  t.test(`${kind}: revoke ends sessions, keys and streams, and the account can start afresh`, async (t) => {
    const [holder, bystander] = [newHolder(world, `Revoked ${kind}`), newHolder(world, `Bystander ${kind}`)]
    const [{ key }, jwt] = [await createKey(gateway.url, holder), await gateway.tokenOf(holder)]
    const spared = [(await createKey(gateway.url, bystander)).key, await gateway.tokenOf(bystander)]
    const streams = await openStreams(t, gateway, '', key)
    t.match(await run('revoke', holder.address), { code: 0, stdout: /^Ended .*\nDeleted 1 API key\n$/ })
    for (const token of [key, jwt]) await allAnswer([gateway], 401, token)
    await until(() => streams.open() === 0)

    const fresh = [(await createKey(gateway.url, holder)).key, await gateway.tokenOf(holder)]
    for (const token of [...spared, ...fresh]) t.equal(await gateway.status('/data', token), 200)
  })
}

t.test('keys move from the file to Redis and back, and deletions with them', async (t) => {
  const holder = newHolder(world, 'Mover')
  const [moved, dropped] = [
    await createKey(inFile.gateway.url, holder),
    await createKey(inFile.gateway.url, holder),
  ]
  const newcomer = await world.start({ apiKeys, redis: { url: redis.url } })
  t.match(newcomer.logs.map(({ msg }) => msg).join(), `varagate keys --import ${apiKeys.file}`)
  t.match(await inRedis.run('keys', '--import', apiKeys.file), { code: 0, stdout: 'Imported 4 API keys\n' })
  await allAnswer([inRedis.gateway], 200, moved.key)

  await inRedis.run('keys', '--delete', dropped.id)
  t.match(await inRedis.run('keys', '--import', apiKeys.file), { stdout: /^Imported 0 API keys; 4 had/ })
  const born = await createKey(inRedis.gateway.url, holder)
  for (const _ of ['new', 'replaced'])
    t.match(await inRedis.run('keys', '--export', backup), { code: 0, stdout: /^Exported 6 / })
  t.notMatch(readFileSync(backup, 'utf8'), born.key.slice(4, 24))

  await inFile.run('keys', '--import', backup)
  await allAnswer([inFile.gateway], 200, born.key)
  t.ok(await allAnswer([inFile.gateway, inRedis.gateway], 401, dropped.key))

  await redis.call('FLUSHALL')
  await allAnswer([inRedis.gateway], 401, born.key)
  await inRedis.run('keys', '--import', backup)
  t.ok(await allAnswer([inRedis.gateway], 200, born.key), 'a backup makes up for an emptied Redis')
})

t.test('a backup goes through a pipe', async (t) => {
  const { stdout: input } = await inRedis.run('keys', '--export', '-')
  const cwd = folderWith(t, { 'varagate.yaml': JSON.stringify(world.configWith({ apiKeys: {} })) })
  t.has(await varagate(t, ['keys', '--import', '-'], { cwd, input }), {
    code: 0,
    stdout: 'Imported 6 API keys\n',
  })
  t.equal(JSON.parse(readFileSync(join(cwd, 'data/api-keys.json'), 'utf8')).keys.length, 6)
})

t.test('mistakes are named, and destroy nothing', async (t) => {
  const { run } = inFile
  writeFileSync(backup, 'notes')
  t.match(await run('keys', '--export', backup), { code: 1, output: /is no backup of API keys/ })
  for (const file of [apiKeys.file, dirname(backup)]) t.equal((await run('keys', '--export', file)).code, 1)
  t.match(await run('keys', '--import', backup), { code: 1, output: /backup\.json is damaged/ })
  t.match(await commandsFor({ apiKeys: { file: backup } })('keys'), {
    code: 1,
    output: /backup\.json is damaged/,
  })
  t.equal(readFileSync(backup, 'utf8'), 'notes')
  t.match(await run('keys', '--import', `${backup}.missing`), { code: 1, output: /backup\.json\.missing/ })
  t.match(await run('keys', '--json', '--delete', 'x'), { code: 2, output: /only one of/ })
  t.match(await commandsFor({})('keys'), { code: 1, output: /needs `apiKeys` or `redis`/ })
  await redis.kill()
  t.match(await inRedis.run('keys'), { code: 1, output: /Redis is down/ })
})
