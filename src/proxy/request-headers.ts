import { listOf, namedByConnection } from '../common/headers.js'
import {
  isOurAuthorization,
  isOurProtocol,
  mayBeOurAuthorization,
  withoutOurCookie,
} from '../session/credentials.js'
import { addAll, addIdentity, type Forwarding } from './forwarding.js'
import { headerName } from './header-names.js'

export function methodOverrides(rawHeaders: string[]): string[] {
  let named = ''
  for (let at = 0; at < rawHeaders.length; at += 2) {
    if (headerName(rawHeaders[at] ?? '').overridesMethod) named += `,${rawHeaders[at + 1]}`
  }
  return named ? [...new Set(listOf(named.toUpperCase()))] : []
}

/** Past an Authorization and a Proxy-Authorization, looks decide: each could cost a signature check. */
const holdsOurToken = (authorization: string, seenBefore: number, { jwts, caller }: Forwarding): boolean =>
  seenBefore < 2
    ? isOurAuthorization(authorization, jwts, caller?.jwt.token)
    : mayBeOurAuthorization(authorization)

/** The value less the gateway's token, or `undefined` if nothing is left. */
function withoutToken(name: string, value: string, cookieName: string): string | undefined {
  switch (name) {
    case 'cookie':
      return withoutOurCookie(value, cookieName) || undefined
    case 'sec-websocket-protocol': {
      const offered = listOf(value)
      if (!offered.some(isOurProtocol)) return value
      return offered.filter((one) => !isOurProtocol(one)).join(', ') || undefined
    }
    default:
      return value
  }
}

function clientHeaders(forwarding: Forwarding): string[] {
  const { request, client, caller, upstream } = forwarding
  const { rawHeaders } = request
  const forThisHop = namedByConnection(request.headers.connection)
  const headers: string[] = []
  let authorizations = 0
  for (let at = 0; at < rawHeaders.length; at += 2) {
    const name = rawHeaders[at] ?? ''
    const sent = rawHeaders[at + 1] ?? ''
    const { lower, loose, passes, authorizes } = headerName(name)
    if (passes === 'never' || (passes !== 'always' && !client.viaTrustedProxy)) continue
    if (upstream.ownHeaders.has(loose) || (forThisHop.has(lower) && lower !== 'content-length')) continue
    if (loose === 'authorization' && caller && upstream.config.forwardToken) continue
    if (authorizes && holdsOurToken(sent, authorizations++, forwarding)) continue
    const value = withoutToken(loose, sent, forwarding.cookieName)
    if (value !== undefined) headers.push(name, value)
  }
  return headers
}

/** The upstream's request headers, as name, value, name, value: the client's in its order and case. */
export function requestHeaders(forwarding: Forwarding): string[] {
  const { request, client, caller, match, upstream } = forwarding
  const { ownHeaders, config } = upstream
  const headers = clientHeaders(forwarding)
  const add = (name: string, value: string): void => {
    if (value && !(ownHeaders.size > 0 && ownHeaders.has(name.toLowerCase()))) headers.push(name, value)
  }

  if (config.preserveHost) add('Host', client.host)
  if (config.forwardToken && caller) add('Authorization', `Bearer ${caller.jwt.token}`)
  add('X-Forwarded-For', client.chain)
  add('X-Forwarded-Proto', client.proto)
  add('X-Forwarded-Host', client.host)
  add(
    'X-Forwarded-Prefix',
    (client.viaTrustedProxy ? (request.headers['x-forwarded-prefix'] ?? '') : '') + match.prefix,
  )
  add('X-Request-Id', forwarding.requestId)
  if (caller) addIdentity(headers, caller, config.identityHeaders)
  addAll(headers, config.headers)
  return headers
}
