import { readdirSync } from 'node:fs'
import { getPriority } from 'node:os'
import t from '#tap'
import { serve } from '../support/gateway.js'
import { linesOf, logsOf } from '../support/operations.js'
import { startRedis } from '../support/redis.js'
import { until } from '../support/wait.js'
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

const skip = (process.platform !== 'linux' || getPriority() > 9) && 'needs Linux, and priorities to spare'

const stepsDown = (id) => getPriority(Number(id)) - getPriority()

for (const workers of [1, 2]) {
  t.test(`with workers: ${workers}, every other thread gives way to the serving one`, { skip }, async (t) => {
    const world = await prepareWorld(t)
    const redis = { url: (await startRedis(t)).url }
    const gateway = await serve(t, world.configWith({ workers, redis }))
    const serving = () => new Set(linesOf(logsOf(gateway), /^request$/).map(({ pid }) => String(pid)))
    await until(async () => (await gateway.status('/open/page')) === 200 && serving().size === workers)

    for (const pid of serving()) {
      const others = readdirSync(`/proc/${pid}/task`).filter((id) => id !== pid)
      const count = (steps) => others.filter((id) => stepsDown(id) === steps).length
      await until(() => count(0) === 0)
      t.equal(stepsDown(pid), 0)
      t.equal(count(5), 1, 'the chain thread')
      t.equal(count(10), others.length - 1, "Node's own")
    }
  })
}
