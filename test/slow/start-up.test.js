import t from '#tap'
import { serve } from '../support/gateway.js'
import { prepareWorld } from '../support/world.js'

const SPY = `
const used = []
for (const [owner, name] of [[Number.prototype, 'toLocaleString'], [Intl, 'NumberFormat'], [Intl, 'DateTimeFormat']]) {
  owner[name] = new Proxy(owner[name], {
    apply: (...call) => used.push(name) && Reflect.apply(...call),
    construct: (...call) => used.push(name) && Reflect.construct(...call),
  })
}
process.on('exit', () => require('node:fs').writeSync(2, 'USED ' + [...used, ...Object.keys(require.cache)].join(' ') + '\\n'))`

t.test('serve loads neither locale data nor schema compilers, which would take 10 MB', async (t) => {
  const world = await prepareWorld(t)
  const gateway = await serve(t, world.configWith({}), {
    files: { 'spy.cjs': SPY },
    nodeFlags: ['--require', './spy.cjs'],
  })
  t.equal(await gateway.kill('SIGTERM'), 0)
  const [used] = gateway.output.match(/^USED .*/m)
  t.match(used, /node_modules.fastify/)
  t.notMatch(
    used,
    /\b(toLocaleString|NumberFormat|DateTimeFormat|ajv-compiler|fast-json-stringify-compiler)\b/,
  )
})
