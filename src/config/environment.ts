// The environment-only mode: the variables of Vara's token-gate-server example, written as a config.
import { listOf } from '../common/headers.js'
import { type KeyPath, keyName, type Problem } from './problems.js'
import { endpoint } from './schema/network.js'
import { NOT_UTF8, UNREADABLE } from './text.js'
import type { Source } from './validate.js'
import type { Environment } from './variables.js'
import { UNCHECKED } from './warnings.js'

export const REQUIRED_VARIABLES = ['JWT_SECRET', 'VARA_WS', 'VFT_PROGRAM_ID']

/** Which variable each key comes from, so that a problem is reported in the user's own terms. */
const VARIABLE_OF_KEY = {
  listen: 'PORT',
  publicUrl: 'PUBLIC_URL',
  trustProxy: 'TRUST_PROXY',
  redis: 'REDIS_URL',
  cors: 'ALLOWED_ORIGINS',
  'chain.rpc': 'VARA_WS',
  'chain.id': 'EXPECTED_CHAIN_ID',
  'signIn.domains': 'EXPECTED_DOMAIN',
  'signIn.nonceTtl': 'NONCE_TTL_SEC',
  'signIn.clockSkew': 'CLOCK_SKEW_MS',
  'session.secret': 'JWT_SECRET',
  'session.ttl': 'JWT_TTL_MIN',
  'session.maxAge': 'JWT_TTL_MIN',
  'session.refreshWindow': 'REFRESH_MIN_REMAIN_SEC',
  'session.recheckOnRefresh': 'RECHECK_ON_REFRESH',
  'session.watchChain': 'RECHECK_ON_REFRESH',
  'tokens.VFT.program': 'VFT_PROGRAM_ID',
  'tokens.VFT.decimals': 'VFT_DECIMALS',
  gates: 'VFT_THRESHOLD',
  upstreams: 'UPSTREAM_URL',
}

const DEFAULT_MAX_AGE_MIN = 12 * 60

function urlOfDomain(domain = 'localhost'): string {
  const scheme = /^(localhost|127\.0\.0\.1)\b/.test(domain) ? 'http' : 'https'
  const url = /^https?:\/\//.test(domain) ? domain : `${scheme}://${domain}`
  return URL.canParse(url) ? new URL(url).origin : urlOfDomain()
}

type Get = (name: string) => string | undefined

const listenOn = (host = '', port = '3000'): string => `${/^[^[]*:/.test(host) ? `[${host}]` : host}:${port}`

/** Two variables make up `listen`, and its own message would ask either of them for both halves. */
function* listenProblems(get: Get): Iterable<Problem> {
  if (!endpoint.safeParse(listenOn(get('HOST'))).success)
    yield { path: ['HOST'], message: 'must be a host name or an IP address, with no port' }
  if (!endpoint.safeParse(listenOn('', get('PORT'))).success)
    yield { path: ['PORT'], message: 'must be a whole number from 0 to 65535' }
}

function write(get: Get): object {
  const withUnit = (name: string, unit: string): string | undefined => get(name)?.replace(/\d$/, `$&${unit}`)
  const upstream = get('UPSTREAM_URL')
  return {
    publicUrl: get('PUBLIC_URL') ?? urlOfDomain(get('EXPECTED_DOMAIN')),
    trustProxy: listOf(get('TRUST_PROXY')),
    redis: get('REDIS_URL') && { url: get('REDIS_URL') },
    cors: { origins: listOf(get('ALLOWED_ORIGINS') ?? '*') },
    chain: { rpc: get('VARA_WS'), id: get('EXPECTED_CHAIN_ID') ?? UNCHECKED },
    signIn: {
      domains: [get('EXPECTED_DOMAIN') ?? UNCHECKED],
      nonceTtl: withUnit('NONCE_TTL_SEC', 's'),
      clockSkew: withUnit('CLOCK_SKEW_MS', 'ms'),
    },
    session: {
      secret: get('JWT_SECRET'),
      ttl: withUnit('JWT_TTL_MIN', 'm'),
      maxAge: Number(get('JWT_TTL_MIN')) > DEFAULT_MAX_AGE_MIN ? withUnit('JWT_TTL_MIN', 'm') : undefined,
      refreshWindow: withUnit('REFRESH_MIN_REMAIN_SEC', 's'),
      recheckOnRefresh: get('RECHECK_ON_REFRESH'),
      watchChain: get('RECHECK_ON_REFRESH'),
    },
    tokens: { VFT: { standard: 'vft', program: get('VFT_PROGRAM_ID'), decimals: get('VFT_DECIMALS') ?? 0 } },
    gates: { holder: { token: 'VFT', min: get('VFT_THRESHOLD') ?? 3000 } },
    upstreams: upstream && { api: { url: upstream } },
    routes: [{ path: '/*', gate: 'holder', upstream: upstream && 'api' }],
  }
}

export function environmentSource({ variables, linesOf }: Environment): Source {
  const get: Get = (name) => variables[name]?.trim() || undefined
  const each = (names: string[], message: string): Problem[] =>
    names.map((name) => ({ path: [name], message }))
  const names = [...new Set(Object.values(VARIABLE_OF_KEY))]

  const place = (path: KeyPath): string => {
    const key = keyName(path)
    const name = Object.entries(VARIABLE_OF_KEY).find(([start]) => key.startsWith(start))?.[1] ?? key
    const line = linesOf(name).at(-1)
    return line ? `.env:${line}: ${name}` : name
  }
  const missing = REQUIRED_VARIABLES.filter((name) => !get(name))
  const unreadable = names.filter((name) => get(name)?.includes(UNREADABLE))
  const repeated = names.filter((name) => linesOf(name).length > 1)
  const unbindable = [...listenProblems(get)]
  const listen = unbindable.length === 0 ? listenOn(get('HOST'), get('PORT')) : undefined
  return {
    written: { ...write(get), listen },
    folder: '.',
    place,
    problems: [...each(missing, 'is required'), ...each(unreadable, NOT_UTF8), ...unbindable],
    warnings: each(repeated, 'duplicate key; this last one counts'),
  }
}
