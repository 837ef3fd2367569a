import { setTimeout as sleep } from 'node:timers/promises'
import { request } from 'undici'
import { atRate, call, fund, inParallel } from '../lib/crowd.js'
import { cpuOf, memoryOf } from '../lib/machine.js'
import { medians, table, target } from '../lib/report.js'
import { seedSessions } from '../lib/seed.js'
import { setStage } from '../lib/stage.js'

const ACTIVE = 200
const ROUNDS = 5

async function statusOf(gateway, token) {
  const { statusCode, body } = await request(`${gateway.url}/api/data`, {
    headers: { authorization: `Bearer ${token}` },
  })
  await body.dump()
  return statusCode
}

/** From the announcement of the block in which `sell` takes effect, until every replica has refused every seller. */
async function timeToRefuse({ chain }, gateways, sellers, sell) {
  const [first, ...others] = sellers.toReversed().flatMap((seller) => gateways.map((one) => [one, seller]))
  await inParallel([first, ...others], ([gateway, seller]) => call(gateway, '/api/data', seller))
  for (const { account } of sellers) sell(account)
  chain.produce()
  const cpu = () => gateways.reduce((sum, { pid }) => sum + cpuOf(pid), 0) / 1000
  const [start, cpuBefore] = [performance.now(), cpu()]
  async function refused([gateway, { token }]) {
    while ((await statusOf(gateway, token)) !== 403) await sleep(5)
  }
  // Asking about all of them from the start would take the core from the watcher.
  await refused(first)
  const untilLast = performance.now() - start
  await inParallel(others, refused)
  return { ms: performance.now() - start, untilLast, cpu: cpu() - cpuBefore }
}

/** Grows to each size in turn. A tenth of the sessions make a request, on one replica or the other. */
async function grow(stage, replicas, sizes, settle) {
  const redisMemory = async () =>
    (await stage.redis.call('INFO', 'memory')).match(/used_memory:(\d+)/)[1] / 1e6
  const rows = []
  let sessions = []
  for (const [at, size] of sizes.entries()) {
    const more = size - (sizes[at - 1] ?? 0)
    sessions = await seedSessions(stage, replicas[0], more, more / 10)
    await inParallel([...sessions.entries()], ([n, session]) => call(replicas[n % 2], '/api/data', session))
    await sleep(settle)
    rows.push([size, ...replicas.map(({ pid }) => memoryOf(pid)), await redisMemory()])
  }
  return { rows, sessions }
}

export default async function measure(scope, { quick }) {
  const stage = await setStage(scope)
  const { gold, chain, node } = stage
  // Seeding holds this process up, and its chain would announce blocks late.
  chain.stop()
  const start = () => stage.startGateway({ chain: { rpc: node.url, maxSilence: '1h' } })
  const replicas = [await start(), await start()]
  const sizes = quick ? [0, 1000, 10_000] : [0, 100_000, 1_000_000]
  const { rows, sessions } = await grow(stage, replicas, sizes, quick ? 500 : 20_000)
  table(['Sessions', 'The replica that watches, MB', 'The other, MB', 'Redis, MB'], rows)

  const crowd = sessions.slice(0, ACTIVE + 101 * ROUNDS + 2 * ROUNDS + 1)
  fund(stage, crowd)
  await sleep(quick ? 500 : 5000)
  const burn = (account) => gold.burn(account, gold.balanceOf(account))
  const times = []
  async function time(name, count, sell, sellersOf = () => crowd.splice(0, count), rounds = ROUNDS) {
    const all = []
    node.balanceReads = 0
    for (let round = 0; round < rounds; round++) {
      all.push(await timeToRefuse(stage, replicas, sellersOf(), sell))
      await sleep(quick ? 0 : 3000)
    }
    const { ms, untilLast, cpu } = medians(all)
    const worst = Math.max(...all.map(({ ms }) => ms))
    times.push([name, ms, worst, untilLast, cpu, node.balanceReads / rounds])
    return worst
  }

  const one = await time('One named seller', 1, burn)
  const hundred = await time('100 named sellers', 100, burn)

  // Those that made a request before have to go idle, and the seller is the last of the active ones.
  await sleep(quick ? 0 : 10_000)
  const active = crowd.splice(0, ACTIVE)
  const stop = atRate(ACTIVE, (n) => statusOf(replicas[n % 2], active[n % ACTIVE].token))
  await sleep(2000)
  let left = ACTIVE
  const silent = await time(
    `A silent seller, with ${ACTIVE} accounts active`,
    1,
    (account) => gold.setSilently(account, 0n),
    () => [active[--left]],
  )
  await stop()

  await replicas.shift().kill()
  const killed = await time("A named seller, as the watcher's replica is killed", 1, burn, undefined, 1)
  table(
    [
      'Sale',
      'Median ms until every replica refuses',
      'Worst',
      "Until the block's last seller is first refused",
      "Replicas' CPU ms",
      'Balance reads',
    ],
    times,
  )

  const [idle, small, large] = rows
  const perSession = (row, column) => (row[column] - idle[column]) / row[0]
  target('idle memory, MB', idle[1], 130)
  target(
    "a replica's memory a session, to that at a tenth of the size",
    perSession(large, 1) / perSession(small, 1),
    1.1,
  )
  target("Redis's likewise", perSession(large, 3) / perSession(small, 3), 1.1)
  target('one named seller, worst ms', one, 100)
  target('100 named sellers, worst ms', hundred, 500)
  target('a silent seller, worst ms', silent, 3000)
  target('a sale as the watcher is killed, ms', killed, 5000)
}
