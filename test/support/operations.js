// What an operator does with a running `varagate serve`.
import { once } from 'node:events'
import { renameSync, writeFileSync } from 'node:fs'
import http from 'node:http'
import { setTimeout as sleep } from 'node:timers/promises'
import { request } from './net.js'
import { until } from './wait.js'

/** Its complete lines so far, from both streams. Throws if one is not JSON. */
export const logsOf = ({ output }) =>
  output
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line))

export const linesOf = (logs, pattern) => logs.filter(({ msg }) => pattern.test(msg))

/** Runs `act`, and resolves to the first line after it whose message matches. */
export async function loggedAfter(gateway, pattern, act) {
  const before = logsOf(gateway).length
  await act()
  return until(() => linesOf(logsOf(gateway).slice(before), pattern)[0])
}

export function replaceFile(file, text) {
  writeFileSync(`${file}.new`, text)
  renameSync(`${file}.new`, file)
}

export const RELOADED = /^config reloaded/
export const REFUSED = /not reloaded, and the old one stays/

const rewrite = (gateway, written, outcome) =>
  loggedAfter(gateway, outcome, () => replaceFile(gateway.file, JSON.stringify(written)))

/** Replaces its config file, and resolves once that is in force. */
export const reconfigure = (gateway, written) => rewrite(gateway, written, RELOADED)

/** Replaces its config file, and resolves to the line that refuses it. */
export const misconfigure = (gateway, written) => rewrite(gateway, written, REFUSED)

/** The config with one more public route. */
export const withPublic = (written, path) => ({
  ...written,
  routes: [{ path, gate: 'public', upstream: 'api' }, ...written.routes],
})

/** Prometheus text as `{ 'name{labels}': value }`. */
function parseSamples(text) {
  const samples = [...text.matchAll(/^([^#\s].*) (\S+)$/gm)]
  return Object.fromEntries(samples.map(([, series, value]) => [series, Number(value)]))
}

export const metricsUrlOf = (logs) => linesOf(logs, /^metrics are at/)[0].msg.match(/http:\/\/[^/]+/)[0]

export const scrape = async (logs) => parseSamples((await request(metricsUrlOf(logs), '/metrics')).text)

/** Sends requests on kept and on new connections until `stop()`, which gives the distinct results. */
export function keepAsking(t, gateway, path, token) {
  const results = new Set()
  const kept = new http.Agent({ keepAlive: true })
  let isStopped = false
  const clients = [kept, kept, false].map(async (agent) => {
    while (!isStopped) {
      const { status } = await gateway.request(path, { token, agent }).catch(({ code }) => ({ status: code }))
      results.add(status)
      await sleep(10)
    }
  })
  async function stop() {
    isStopped = true
    await Promise.all(clients)
    kept.destroy()
    return [...results]
  }
  t.teardown(stop)
  return { stop }
}

/** Has the upstream keep `/held` unanswered until `release()`, and answer `/events` with a stream. */
export function addSlowPaths(upstream) {
  const { handle } = upstream
  const streams = []
  const held = []
  upstream.handle = (request, response) => {
    if (request.url.endsWith('/held')) return held.push(response)
    if (!request.url.endsWith('/events')) return handle(request, response)
    streams.push(response)
    return response.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: hello\n\n')
  }
  return {
    /** Resolves, once the upstream has the request, to `{ reply }`: a promise of the reply or the error. */
    async hold(gateway, path = '/open/held') {
      const before = held.length
      const reply = gateway.request(path).catch((error) => error)
      await until(() => held.length > before)
      return { reply }
    },
    release() {
      for (const response of held.splice(0)) response.end('done')
    },
    async openStream({ url }, token, path = '/events') {
      const headers = token ? { authorization: `Bearer ${token}` } : {}
      const [response] = await once(http.get(url + path, { headers, agent: false }), 'response')
      if (response.statusCode !== 200) throw new Error(`The stream was refused with ${response.statusCode}`)
      const source = streams.at(-1)
      let text = ''
      response.on('error', () => {})
      response.on('data', (chunk) => {
        text += chunk
      })
      return {
        closed: () => until(() => response.destroyed),
        /** Whether an event sent now arrives. */
        async flows() {
          const event = `data: ${text.length}\n\n`
          source.write(event)
          await until(() => text.endsWith(event) || response.destroyed)
          return !response.destroyed
        },
      }
    },
  }
}
