import { once } from 'node:events'
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import t from '#tap'
import { toured } from '../demo/support/demo.js'
import { copyProject, installNode, run, SLOW, USER_ENV } from '../demo/support/project.js'
import { folderWith } from '../support/folder.js'
import { urlOf, userOf } from '../support/gateway.js'
import { startProcess } from '../support/process.js'
import { alice } from '../support/wallets.js'
import { onOwnUrl, prepareWorld } from '../support/world.js'

t.setTimeout(SLOW.timeout)

const resolve = createRequire(import.meta.url).resolve

const PROGRAM = `
import { type Gateway, type GatewayConfig, startGateway } from 'varagate'
import { type Client, createClient } from 'varagate/client'

// @ts-expect-error: if the types were lost, this would be allowed
export const wrongConfig: GatewayConfig['workers'] = true
// @ts-expect-error: likewise
export const wrongClient = () => createClient({ url: 3000 })

const gateway: Gateway = await startGateway('varagate.yaml')
const client: Client = createClient({ url: gateway.url, address: '${alice.address}', signer: () => '0x${'11'.repeat(64)}' })
console.log(await client.signIn().catch((error) => error.code))
await gateway.close()
`

const clone = await copyProject(t)

/** Installs the package from `source` into a new project, and tries it there. */
async function tryInstalled(t, source, node) {
  const world = await prepareWorld(t)
  const cwd = folderWith(t, {
    'package.json': '{ "type": "module" }',
    'varagate.yaml': JSON.stringify(world.configWith({ ...(await onOwnUrl()), log: { access: false } })),
    'program.ts': PROGRAM,
  })
  await run('npm', ['install', source], { cwd })
  const varagate = join(cwd, 'node_modules/.bin/varagate')

  await t.test('there is one copy of @polkadot/util', SLOW, async (t) => {
    const copies = JSON.parse(await run('npm', ['query', '#@polkadot/util'], { cwd }))
    t.same(
      copies.map(({ location }) => location),
      ['node_modules/@polkadot/util'],
    )
  })

  await t.test(`the demo runs under Node ${node.major}, with no warnings`, SLOW, async (t) => {
    t.match(await run('node', ['--version'], { env: { PATH: node.folder } }), `v${node.major}.`)
    const demo = await toured(
      startProcess(t, varagate, ['demo', '--port', '0'], { cwd, env: { PATH: node.folder } }),
    )
    t.equal(await userOf(demo.url).status('/assets/market.js'), 200)
    t.equal(await demo.kill('SIGTERM'), 0)
    t.equal(demo.output, demo.stdout)
  })

  await t.test('serve lets a holder through', SLOW, async (t) => {
    const serving = startProcess(t, varagate, ['serve'], { cwd })
    const user = userOf(await urlOf(serving))
    await user.ready()
    t.equal(await user.status('/data', await user.tokenOf(alice)), 200)
    t.equal(await serving.kill('SIGTERM'), 0)
  })

  await t.test('both entry points import, with their types', SLOW, async (t) => {
    const typeRoots = dirname(dirname(resolve('@types/node/package.json')))
    const flags = ['--strict', '--module', 'nodenext', '--typeRoots', typeRoots, '--types', 'node']
    await run(
      process.execPath,
      [join(resolve('typescript/package.json'), '../bin/tsc'), ...flags, 'program.ts'],
      { cwd },
    )
    t.match(await run(process.execPath, ['program.js'], { cwd }), /^invalid_signature$/m)
  })
}

t.test('a missing program is installed aloud, or else the line to run is printed', async (t) => {
  /** With nothing on PATH but these stand-ins, which only repeat their arguments. */
  async function installWith(...programs) {
    const PATH = folderWith(t, Object.fromEntries(programs.map((name) => [name, '#!/bin/sh\necho ran "$@"'])))
    for (const name of programs) chmodSync(join(PATH, name), 0o755)
    const script = "import('./scripts/programs.js').then(({ installPrograms }) => installPrograms('faults'))"
    const running = startProcess(t, process.execPath, ['-e', script], { cwd: clone, env: { PATH } })
    return [await running.exited, running.output]
  }
  t.match(await installWith('apt-get', 'sudo', 'env'), [
    0,
    /^Installing redis-server.*^ran .*install .* redis-server$/ms,
  ])
  t.match(await installWith('brew'), [0, /^Installing redis-server.*^ran install redis$/ms])
  t.match(await installWith(), [1, /Run this line.*brew install redis$/ms])
})

t.test('`npm run demo` sets a fresh clone up and runs', SLOW, async (t) => {
  const npm = startProcess(t, 'npm', ['run', 'demo'], {
    cwd: clone,
    env: { ...USER_ENV, PORT: '0' },
    detached: true,
  })
  // As Ctrl-C does.
  const interrupt = () => process.kill(-npm.child.pid, 'SIGINT')
  const isOver = once(npm.child, 'close')
  try {
    const { url } = await toured(npm, SLOW.timeout)
    t.equal(await userOf(url).status('/api/reports'), 401)
  } finally {
    if (npm.child.exitCode === null) interrupt()
    await isOver
  }
})

t.test('`npm pack` leaves out the secrets that an operator keeps beside the examples', SLOW, async (t) => {
  const secrets = ['config/.env', 'config/keys/signing.pem', 'config/data/api-keys.json']
  for (const secret of secrets) {
    mkdirSync(dirname(join(clone, secret)), { recursive: true })
    writeFileSync(join(clone, secret), 'secret')
  }
  const listing = await run('npm', ['pack', '--ignore-scripts', '--dry-run', '--json'], { cwd: clone })
  const packed = JSON.parse(listing)[0].files.map(({ path }) => path)
  t.ok(packed.includes('config/example.env'))
  t.same(
    packed.filter((path) => secrets.includes(path)),
    [],
  )
})

t.test('installed from `npm pack`', SLOW, async (t) => {
  const folder = folderWith(t)
  // The test above has built this clone.
  const packed = await run('npm', ['pack', '--ignore-scripts', '--pack-destination', folder], { cwd: clone })
  const node = { major: 24, folder: await installNode(folder, 24) }
  await tryInstalled(t, join(folder, packed.split('\n').at(-1)), node)
})

t.test('installed from a git URL', SLOW, async (t) => {
  const settings = ['user.name=test', 'user.email=test@example.com', 'commit.gpgSign=false']
  const git = (...args) => run('git', [...settings.flatMap((one) => ['-c', one]), ...args], { cwd: clone })
  await git('init')
  await git('add', '.')
  await git('commit', '--message', 'Add everything')
  const node = { major: Number.parseInt(process.versions.node, 10), folder: dirname(process.execPath) }
  await tryInstalled(t, `git+${pathToFileURL(clone)}`, node)
})
