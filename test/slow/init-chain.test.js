import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse } from 'yaml'
import { loadConfig } from '#dist/config/load.js'
import t from '#tap'
import { varagateHere } from '../support/cli.js'
import { PROGRAM } from '../support/config.js'
import { folderWith } from '../support/folder.js'
import { freePort } from '../support/net.js'
import { MODERN_TOKEN, POOL_IDL } from '../support/programs.js'
import { startChain } from '../support/world.js'

const { chain, node } = await startChain(t)

/** Runs `init` for a program, and gives the token that it wrote, if the config is valid. */
async function init(t, program, flags = [], { network = node.url, file = 'varagate.yaml' } = {}) {
  const cwd = folderWith(t, { 'token.idl': MODERN_TOKEN.idl })
  const result = await varagateHere(
    ['init', '--network', network, '--token', program, '-c', file, ...flags],
    { cwd },
  )
  if (result.code !== 0) return { ...result, files: readdirSync(cwd) }
  loadConfig(join(cwd, file), {})
  const { tokens, gates } = parse(readFileSync(join(cwd, file), 'utf8').replace(program, 'P'))
  return { ...result, token: { name: gates.holder.token, ...tokens[gates.holder.token] } }
}

t.test('init finds the standard and the service, and names the token by its symbol', async (t) => {
  for (const [options, flags, expected] of [
    [{ standard: 'vft', bridged: true, symbol: 'WUSDC' }, [], { name: 'WUSDC', standard: 'vft' }],
    [
      { standard: 'vft', service: 'Erc20', symbol: '$my coin\x1b' },
      [],
      { name: 'my_coin', standard: 'vft', service: 'Erc20' },
    ],
    [{ standard: 'vnft', symbol: '🙂' }, [], { name: 'TOKEN', standard: 'vnft' }],
    [
      { standard: 'vmt', service: 'Items' },
      ['--service', 'Items', '--id', '7'],
      { name: 'SIM', standard: 'vmt', id: 7, service: 'Items' },
    ],
    [MODERN_TOKEN, [], { name: 'NEW', standard: 'vft', service: 'Coin' }],
  ]) {
    t.strictSame((await init(t, chain.deploy(options).program, flags)).token, { ...expected, program: 'P' })
  }
})

t.test("an IDL's path is written from the config's folder", async (t) => {
  const { program } = chain.deploy({ ...MODERN_TOKEN, idl: undefined })
  const { token } = await init(t, program, ['--idl', 'token.idl'], { file: 'etc/varagate.yaml' })
  t.match(token, { name: 'NEW', idl: '../token.idl' })
})

t.test('init writes nothing for an id that is no token, or not the token that the flags say', async (t) => {
  for (const [program, flags, code, output] of [
    [PROGRAM, [], 1, `not a token: program ${PROGRAM} does not exist`],
    [chain.script({ idl: POOL_IDL }).program, [], 1, /not a token: .*varagate inspect/],
    [chain.deploy({ standard: 'vft', service: 'Odd' }).program, [], 1, /not a token: .*--idl.*--service/],
    [chain.deploy({ standard: 'vnft' }).program, ['--standard', 'VFT'], 2, 'the token is a vnft'],
    [chain.deploy({ standard: 'vmt' }).program, [], 2, 'with --id'],
  ]) {
    const result = await init(t, program, flags)
    t.match(result, { code, output })
    t.strictSame(result.files, ['token.idl'])
  }
})

t.test('with no node in reach, or none asked, init still writes a config', async (t) => {
  const network = `ws://127.0.0.1:${await freePort()}`
  const unreached = await init(t, PROGRAM, ['--standard', 'vnft'], { network })
  t.match(unreached.output, `Could not check the token's id, standard, service and symbol: ${network}`)
  t.strictSame(unreached.token, { name: 'TOKEN', standard: 'vnft', program: 'P' })
  t.match((await init(t, PROGRAM, ['--offline', '--idl', 'token.idl'])).token, {
    service: 'Coin',
    idl: 'token.idl',
  })
})
