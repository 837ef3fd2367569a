import { until } from '../../test/support/wait.js'
import { atRate, call, holders, inParallel, signIn } from '../lib/crowd.js'
import { median, table, target } from '../lib/report.js'
import { setStage } from '../lib/stage.js'
import { bearing, loadOn } from '../lib/wrk.js'

/** Some 2,000 requests a second, while users sign in, make a request, renew and sign out, and tokens move. */
export default async function measure(scope, { quick, minutes: length }) {
  const stage = await setStage(scope)
  const crowd = holders(stage, 1000)
  // Short-lived, so that within the run as many revocations expire as are made.
  const gateway = await stage.startGateway({ session: { ttl: '1m' } })

  async function visit(n) {
    const [wallet, other] = [crowd[n % crowd.length], crowd[(n + 1) % crowd.length]]
    const token = await signIn(gateway, wallet)
    await call(gateway, '/api/data', { token })
    await call(gateway, '/auth/refresh', { token, json: { force: true } })
    await call(gateway, '/auth/logout', { token, json: {}, expect: 204 })
    stage.gold.transfer(wallet.account, other.account, 1n)
  }
  // A sign-in may be shed, and that should not cost a long run.
  const refusals = new Map()
  const note = ({ message }) => refusals.set(message, (refusals.get(message) ?? 0) + 1)
  const stop = atRate(20, (n) => visit(n).catch(note))
  const minutes = []
  for (let minute = 0; minute < (quick ? 2 : length); minute++) {
    const samples = []
    for (let part = 0; part < (quick ? 1 : 6); part++) {
      const requests = await inParallel(crowd.slice(0, 20), async (wallet) =>
        bearing(await until(() => signIn(gateway, wallet).catch(() => false))),
      )
      samples.push((await loadOn(scope, gateway, requests)(quick ? 1 : 10, 30)).memory)
    }
    minutes.push(median(samples))
    console.error(`minute ${minutes.length}: ${Math.round(minutes.at(-1))} MB`)
  }
  table([`Refusals among ${await stop()} users`, 'Count'], [...refusals])

  table(['Minute', ...minutes.map((_, at) => at + 1)], [['Memory MB', ...minutes]])
  target('the last minute to the third', minutes.at(-1) / (minutes[2] ?? minutes[0]), 1.05)
}
