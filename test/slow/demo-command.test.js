import { readdirSync } from 'node:fs'
import t from '#tap'
import { PATIENT, startDemo } from '../demo/support/demo.js'
import { run } from '../demo/support/project.js'
import { varagateHere } from '../support/cli.js'
import { folderWith } from '../support/folder.js'
import { userOf } from '../support/gateway.js'
import { freePort } from '../support/net.js'
import { until } from '../support/wait.js'
import { alice } from '../support/wallets.js'

t.setTimeout(PATIENT.timeout)

const statusesIn = (output) =>
  [...output.matchAll(/^ {2}((?:GET|POST) \S+) +(\d{3})/gm)].map((step) => `${step[1]} ${step[2]}`)

t.test('the demo, with its input closed', PATIENT, async (t) => {
  const folder = folderWith(t)
  const port = await freePort()
  const demo = await startDemo(t, [], {
    cwd: folder,
    env: { PORT: String(port), HOME: folder, TMPDIR: folder },
    stdio: ['ignore', 'pipe', 'pipe'],
  })

  await t.test('listens on PORT, and says that the chain is a simulation', async (t) => {
    t.equal(demo.url, `http://127.0.0.1:${port}`)
    t.match(demo.stdout, 'The chain is a simulation')
  })

  await t.test('walks a holder in, a non-holder out, and a seller and her key out and back in', async (t) => {
    t.same(statusesIn(demo.stdout), [
      'GET /api/reports 401',
      'POST /auth/verify 200',
      'GET /api/reports 200',
      'POST /auth/verify 403',
      'POST /auth/keys 201',
      'GET /api/reports 200',
      'POST /market/alice/sell 200',
      'GET /entitlement 200',
      'GET /api/reports 403',
      'GET /api/reports 403',
      'POST /market/alice/buy 200',
      'GET /api/reports 200',
      'POST /auth/refresh 200',
      'GET /api/reports 200',
      'GET /api/forecast 403',
      'POST /market/alice/subscribe 200',
      'GET /api/forecast 200',
      'POST /market/alice/cancel 200',
      'GET /api/forecast 403',
    ])
    t.match(demo.stdout, 'takes an active subscription')
  })

  await t.test('prints curl commands that do what it says', PATIENT, async (t) => {
    const paste = (line) => run('sh', ['-c', line], { env: { PATH: process.env.PATH } })
    const [signedOut, asAlice, sell, buy, withKey, refresh] = demo.stdout.match(/^ *curl .*/gm)
    t.match(await paste(signedOut), /^HTTP\/1.1 401/)
    t.match(await paste(asAlice), new RegExp(`^HTTP/1.1 200.*${alice.address}`, 's'))
    t.match(await paste(sell), '"gold":2500')
    await until(async () => !(await paste(asAlice)).startsWith('HTTP/1.1 200'))
    t.match(await paste(asAlice), /^HTTP\/1.1 403/)
    t.match(await paste(withKey), /^HTTP\/1.1 403/)
    t.match(await paste(buy), '"gold":5000')
    t.ok(await until(async () => (await paste(withKey)).startsWith('HTTP/1.1 200')))
    const { jwt } = JSON.parse(await paste(refresh))
    t.equal(await userOf(demo.url).status('/api/reports', jwt), 200)
    t.equal((await userOf(demo.url).signIn(alice)).status, 200)
  })

  await t.test('exits with 0 on SIGINT, leaving no file and no warning', PATIENT, async (t) => {
    t.equal(await demo.kill('SIGINT'), 0)
    t.same(readdirSync(folder), [])
    t.equal(demo.output, demo.stdout)
  })
})

t.test('a port that is no number is wrong usage', PATIENT, async (t) => {
  t.match(await varagateHere(['demo', '--port', 'http']), { code: 2, output: /port must be a whole number/ })
})
