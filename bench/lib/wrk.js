import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { findProgram } from '../../scripts/programs.js'
import { folderWith } from '../../test/support/folder.js'
import { cpuOf, memoryOf } from './machine.js'

export const CONNECTIONS = 64

const TURN_MS = 100
const SCRIPT = fileURLToPath(new URL('wrk.lua', import.meta.url))

export const bearing = (token, path = '/api/data') => `${path}\tAuthorization: Bearer ${token}`

/** A function that loads the server with these requests for some seconds, and measures it. Its promise has wrk as `child`. */
export function loadOn(scope, { url, pid }, requests) {
  const file = join(folderWith(scope, { requests: requests.join('\n') }), 'requests')
  return (seconds, pauseMs = 0) => {
    const options = ['-t1', `-c${CONNECTIONS}`, `-d${seconds}s`, '--timeout', '10s', '-s', SCRIPT]
    const cpuBefore = cpuOf(pid)
    const running = promisify(execFile)(findProgram('wrk'), [...options, url, '--', file, String(pauseMs)])
    const measured = running.then(({ stdout }) => {
      const cpu = cpuOf(pid) - cpuBefore
      const { requests, micros, p99, failed } = JSON.parse(stdout.trim().split('\n').at(-1))
      if (failed > 0) throw new Error(`${failed} requests to ${url} failed:\n${stdout}`)
      return {
        requests,
        rate: (requests * 1e6) / micros,
        cpu: cpu / requests,
        p99: p99 / 1000,
        memory: memoryOf(pid),
      }
    })
    return Object.assign(measured, { child: running.child })
  }
}

/**
 * Gives each load `seconds` in all, in turns so short that a drift in the machine's speed hits them
 * alike. A wrk is stopped outside its turns, so there are no latencies.
 */
export async function inTurns(loads, seconds) {
  const runs = []
  for (const load of loads) {
    const run = load(loads.length * (seconds + 30))
    // It first prints once it has read its requests.
    await once(run.child.stdout, 'data')
    run.child.kill('SIGSTOP')
    runs.push(run)
  }
  for (let spent = TURN_MS; spent < seconds * 1000; spent += TURN_MS) {
    for (const { child } of runs) {
      child.kill('SIGCONT')
      await sleep(TURN_MS)
      child.kill('SIGSTOP')
    }
  }
  const results = []
  for (const run of runs) {
    // A last turn. wrk would miss a signal that came while it was stopped.
    run.child.kill('SIGCONT')
    await sleep(TURN_MS)
    run.child.kill('SIGINT')
    const { requests, cpu, memory } = await run
    results.push({ rate: requests / seconds, cpu, memory })
  }
  return results
}
