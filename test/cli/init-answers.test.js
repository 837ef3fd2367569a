import { execFileSync } from 'node:child_process'
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { loadConfig } from '#dist/config/load.js'
import t from '#tap'
import { varagateHere } from '../support/cli.js'
import { folderWith } from '../support/folder.js'
import { varagate } from '../support/process.js'

const NETWORK = 'ws://127.0.0.1:1'

t.test('init takes no default for a question that was never answered', async (t) => {
  const files = { 'terminal.cjs': 'process.stdin.isTTY = process.stderr.isTTY = true' }
  const cwd = folderWith(t, files)
  const env = { NODE_OPTIONS: '--require ./terminal.cjs' }
  t.match(await varagate(t, ['init'], { cwd, env, input: `${NETWORK}\rVARA\r\x03` }), {
    code: 1,
    output: 'nothing was written',
  })
  t.match(await varagate(t, ['init'], { cwd, input: `${NETWORK}\nVARA\n` }), { code: 2 })
  t.strictSame(readdirSync(cwd), Object.keys(files))
})

t.test('a bad answer on a terminal is asked for again, with no word of flags', async (t) => {
  const cwd = folderWith(t, { 'terminal.cjs': 'process.stdin.isTTY = true' })
  const env = { NODE_OPTIONS: '--require ./terminal.cjs' }
  const answers = ['mainet', NETWORK, '', 'VARA', '3,000', '3000', 'localhost:8080', '', 'shop', 'api']
  const { code, output } = await varagate(t, ['init'], { cwd, env, input: `${answers.join('\n')}\n` })
  t.equal(code, 0)
  t.match(
    output,
    /must be mainnet, testnet.*must be a program id.*comma.*must be a URL.*must be site or api/s,
  )
  t.notMatch(output, /--(network|token|amount|upstream|kind)/)
})

t.test(
  'git takes the config and no secret, in a new folder and in a project with a .gitignore',
  async (t) => {
    for (const [files, own] of [
      [{}, []],
      [{ '.gitignore': 'build', build: '', 'app.js': '' }, ['app.js']],
    ]) {
      const cwd = folderWith(t, { ...files, '.env': 'SECRET=1' })
      const init = () => varagateHere(['init', '--network', NETWORK, '--token', 'VARA'], { cwd })
      const git = (...args) => execFileSync('git', args, { cwd, encoding: 'utf8', stdio: 'pipe' })
      await init()
      mkdirSync(join(cwd, 'data'))
      writeFileSync(join(cwd, 'data/api-keys.json'), '{}')
      git('init')
      t.strictSame(git('ls-files', '--others', '--exclude-per-directory=.gitignore').trim().split('\n'), [
        '.gitignore',
        ...own,
        'varagate.schema.json',
        'varagate.yaml',
      ])

      const written = readFileSync(join(cwd, '.gitignore'), 'utf8')
      rmSync(join(cwd, 'varagate.yaml'))
      t.equal((await init()).code, 0)
      t.equal(readFileSync(join(cwd, '.gitignore'), 'utf8'), written, 'a second run adds nothing')
    }
  },
)

t.test('init names the flag at fault, before it asks anything', async (t) => {
  for (const [flag, value] of [
    ['--network', 'mainet'],
    ['--token', 'GOLD'],
    ['--standard', 'vmt'],
    ['--id', 'first'],
    ['--amount', 'lots'],
    ['--upstream', 'localhost:8080'],
    ['--kind', 'shop'],
    ['--public-url', 'https://example.com/api'],
  ]) {
    const result = await varagateHere(['init', '--offline', flag, value], { cwd: folderWith(t) })
    t.match(result, { code: 2, output: new RegExp(`^${flag}`) })
  }
})

t.test('a site keeps its Host header and an API does not, and both get API keys', async (t) => {
  const configAfter = async (run) => {
    const cwd = folderWith(t)
    await run(cwd)
    const { upstreams, apiKeys } = loadConfig(join(cwd, 'varagate.yaml'), {}).config
    return [upstreams.api.preserveHost, Boolean(apiKeys)]
  }
  const flagged = (...flags) =>
    configAfter((cwd) => varagateHere(['init', '--network', NETWORK, '--token', 'VARA', ...flags], { cwd }))
  const piped = (last) =>
    configAfter((cwd) => varagate(t, ['init'], { cwd, input: `${NETWORK}\nVARA\n\n\n${last}` }))
  t.strictSame(await flagged('--kind', 'site'), [true, true])
  t.strictSame(await flagged(), [false, true])
  t.strictSame(await piped('Site\n'), [true, true])
  t.strictSame(await piped(''), [false, true], 'four answers still do')
})
