import { Server as TlsServer } from 'node:tls'
import type { Registry } from 'prom-client'
import { OpenRequests } from './admission/open-requests.js'
import { type Account, formatAddress } from './common/address.js'
import { atMostEvery } from './common/async.js'
import { messageOf } from './common/errors.js'
import { createLog, type Log } from './common/log.js'
import { afterReload } from './config/reload.js'
import type { Config } from './config/schema/index.js'
import { Gates } from './gates/gates.js'
import type { Runtime } from './http/runtime.js'
import { clientReader } from './proxy/client.js'
import { upstreamsOf } from './proxy/upstream.js'
import { RouteTable } from './routing/routes.js'
import { buildApp } from './server/app.js'
import { drain } from './server/drain.js'
import { listen } from './server/listen.js'
import { Jwts } from './session/jwts.js'
import { createKeyring } from './session/keyring.js'
import { openApiKeys } from './session/keys/open.js'
import { Revocations } from './session/revocations.js'
import { Usage } from './session/usage.js'
import { openStore } from './store/open.js'
import { proxiedStoreOf } from './store/proxied.js'
import { LOST_RECORD } from './store/redis-check.js'
import { logAccess } from './telemetry/access-log.js'
import { Metrics } from './telemetry/metrics.js'
import { serveScrapes } from './telemetry/scrapes.js'
import { ProxyWatcher } from './watcher/proxy-watcher.js'
import { Watcher } from './watcher/watcher.js'
import { ChainWorker, type StartThread } from './worker/chain-worker.js'

export interface RunningGateway {
  url: string
  /** Present if `metrics` is configured. */
  metrics: Registry | undefined
  /** Resolves to the keys whose change needs a restart, and so was left out. */
  reload(config: Config): Promise<string[]>
  close(): Promise<void>
}

export interface GatewayOptions {
  log?: Log
  pageScript?: string
  /** False in a worker, whose metrics the primary process serves. */
  serveMetrics?: boolean
  beforeListening?: () => Promise<void>
  /** Called when the chain thread has loaded its libraries. */
  afterLoading?: () => void
  /** For a process that starts many gateways, where a thread each would load the chain libraries anew. */
  startThread?: StartThread
}

/** The parts that outlive a reload. */
type Lasting = Pick<
  Runtime,
  'log' | 'shutdown' | 'store' | 'chain' | 'revocations' | 'usage' | 'proxied' | 'proxiedInUse' | 'pageScript'
>

async function buildRuntime(config: Config, lasting: Lasting, before?: Runtime): Promise<Runtime> {
  const gates = new Gates(config)
  return {
    ...lasting,
    config,
    gates,
    jwts: new Jwts(config, gates, await createKeyring(config)),
    routes: new RouteTable(config.routes),
    clientOf: clientReader(config.trustProxy),
    keys: config.apiKeys && (before?.keys ?? (await openApiKeys(config.apiKeys.file, lasting))),
    upstreams: upstreamsOf(config, lasting.log, before?.upstreams),
  }
}

async function closeLasting({ revocations, usage, store, chain }: Lasting): Promise<void> {
  revocations.close()
  usage.close()
  await Promise.all([store.close(), chain.close()])
}

/** Builds the parts from a config, joins them and listens. It starts whether or not chain and Redis are up. */
export async function runGateway(config: Config, options: GatewayOptions = {}): Promise<RunningGateway> {
  const { log = createLog(config.log.level), pageScript, serveMetrics = true } = options
  const stopping = new AbortController()
  const chain = new ChainWorker(config.chain, log, options.startThread)
  if (options.afterLoading) chain.events.once('status', options.afterLoading)
  const store = await openStore(config, log)
  const revocations = await Revocations.load(store)
  const usage = new Usage(store)
  revocations.events.on('round', () => usage.startRound())
  const lasting = {
    log,
    shutdown: stopping.signal,
    store,
    chain,
    revocations,
    usage,
    proxied: proxiedStoreOf(store),
    proxiedInUse: new Map(),
    pageScript,
  }

  let runtime = await buildRuntime(config, lasting).catch(async (error) => {
    await closeLasting(lasting)
    throw error
  })
  const current = (): Runtime => runtime

  const open = new OpenRequests(current, (ctx) => {
    const ms = performance.now() - ctx.startedAt
    metrics?.record(ctx, ms)
    if (runtime.config.log.access) logAccess(ctx, ms)
  })
  const addressOf = (account: Account): string => formatAddress(account, config.chain.ss58Prefix)
  const watcher = new Watcher(current, {
    failed: (error) => log.debug(`watching the chain: ${messageOf(error)}`),
    lostRecord: atMostEvery(60_000, () => log.warn(LOST_RECORD)),
    withdrew(account, gates) {
      metrics?.withdrew(gates)
      log.info({ account: addressOf(account), gates }, 'gates withdrawn')
    },
  })
  const proxyWatcher = new ProxyWatcher(current, {
    failed: (error) => log.debug(`watching proxies: ${messageOf(error)}`),
    ended({ account, signer }, counts) {
      metrics?.endedProxy()
      log.info({ account: addressOf(account), signer: addressOf(signer), ...counts }, 'proxy removed')
    },
  })
  const metrics: Metrics | undefined =
    config.metrics &&
    new Metrics({ runtime: current, openRequests: () => open.all.length, watchedBlock: () => watcher.block })
  let stopScrapes: (() => void) | undefined
  const { server } = await buildApp(current, open)

  async function reload(next: Config): Promise<string[]> {
    const { config, needRestart } = afterReload(runtime.config, next)
    if (config.tls && server instanceof TlsServer) server.setSecureContext(config.tls)
    const { keys } = runtime
    runtime = await buildRuntime(config, lasting, runtime)
    log.level = config.log.level
    open.wake()
    watcher.wake()
    proxyWatcher.wake()
    if (!runtime.keys) await keys?.close()
    return needRestart
  }

  async function shutDown(): Promise<void> {
    stopping.abort()
    await drain(server, open.all, runtime.config.shutdown)
    stopScrapes?.()
    open.close()
    proxyWatcher.close()
    await Promise.all([watcher.close(), runtime.keys?.close()])
    for (const upstream of runtime.upstreams.values()) upstream.retire()
    await closeLasting(lasting)
  }

  try {
    if (metrics && config.metrics && serveMetrics) {
      stopScrapes = await serveScrapes(config.metrics.listen, () => metrics.registry.metrics(), log)
    }
    await options.beforeListening?.()
    const url = `${config.tls ? 'https' : 'http'}://${await listen(server, config.listen)}`
    let closing: Promise<void> | undefined
    return { url, metrics: metrics?.registry, reload, close: () => (closing ??= shutDown()) }
  } catch (error) {
    await shutDown()
    throw error
  }
}
