// Where a JWT or an API key travels in a request: how to find it, and how to take it out before forwarding.
import type { IncomingHttpHeaders } from 'node:http'
import { listOf } from '../common/headers.js'
import { Refusal } from '../common/refusal.js'
import type { Jwts, VerifiedJwt } from './jwts.js'
import { keyIn, looksLikeKey } from './keys/format.js'

const MAX_COOKIES = 3
const PROTOCOL_PREFIX = 'varagate.bearer.'

export interface Carried {
  /** `stream` is a request that was let in earlier and is still open. */
  carrier: 'header' | 'authorization' | 'protocol' | 'cookie' | 'stream'
  /** Whether it came as Basic credentials. */
  isBasic?: boolean
}

export interface Credential extends Carried {
  jwt: VerifiedJwt
}

/** Something that looks like an API key, and has yet to be looked up. */
export interface KeyCredential extends Carried {
  key: string
}

/** Whether a browser may have attached it unasked, on behalf of any site. */
export const isAmbient = ({ carrier, isBasic }: Carried): boolean => carrier === 'cookie' || isBasic === true

function bearerIn(authorization = ''): string | undefined {
  return /^bearer[ \t]/i.test(authorization) ? authorization.slice(7).trim() : undefined
}

const isBasic = (authorization: string): boolean => /^basic[ \t]/i.test(authorization)

/** `eyJ` is how `{"` begins in base64. */
const looksLikeOurs = (token: string): boolean => looksLikeKey(token) || token.startsWith('eyJ')

/**
 * What may be a JWT or a key in an Authorization header. Besides Bearer and the password of Basic, a
 * key is found where people put other services' keys: as the user name, or under another scheme.
 */
function tokenIn(authorization: string): string | undefined {
  if (!isBasic(authorization)) {
    const bearer = bearerIn(authorization)
    return bearer && looksLikeOurs(bearer) ? bearer : keyIn(authorization)
  }
  const pair = Buffer.from(authorization.slice(6), 'base64').toString()
  const password = pair.slice(pair.lastIndexOf(':') + 1).trim()
  return looksLikeOurs(password) ? password : keyIn(pair)
}

/** Whether an Authorization header holds a JWT that we signed, such as `known`, or an API key, alive or not. */
export function isOurAuthorization(authorization: string | undefined, jwts: Jwts, known?: string): boolean {
  const token = authorization && tokenIn(authorization)
  return Boolean(token && (token === known || looksLikeKey(token) || jwts.open(token)))
}

/** The same by looks alone, where a signature check for each value would cost too much. */
export const mayBeOurAuthorization = (authorization: string): boolean => tokenIn(authorization) !== undefined

export const isOurCookie = (pair: string, name: string): boolean => pair.trimStart().startsWith(`${name}=`)

export const isOurProtocol = (protocol: string): boolean => protocol.startsWith(PROTOCOL_PREFIX)

/** The other cookies keep their bytes. */
export function withoutOurCookie(header: string, name: string): string {
  if (!header.includes(name)) return header
  const others = header.split(';').filter((pair) => !isOurCookie(pair, name))
  return others.join(';').trimStart()
}

/** A browser can hold one for its host and one for its domain, and sends the older first. */
export const cookiesIn = ({ cookie = '' }: IncomingHttpHeaders, name: string): string[] =>
  cookie
    .split(';')
    .filter((pair) => isOurCookie(pair, name))
    .map((pair) => pair.trim().slice(name.length + 1))
    .filter(Boolean)
    .slice(0, MAX_COOKIES)

const newestFirst = (a: VerifiedJwt, b: VerifiedJwt): number =>
  b.signedInAt - a.signedInAt || b.expiresAt - a.expiresAt

function open(
  jwts: Jwts,
  token: string,
  carrier: Carried['carrier'],
  isBasic = false,
): Credential | KeyCredential | Refusal {
  if (looksLikeKey(token)) return { key: token, carrier, isBasic }
  const jwt = jwts.open(token)
  return jwt ? { jwt, carrier, isBasic } : new Refusal('invalid_token')
}

/** An Authorization header that is not ours may be the legacy API's own, so the search goes on past it. */
export function findCredential(
  headers: IncomingHttpHeaders,
  jwts: Jwts,
  cookieName: string,
): Credential | KeyCredential | Refusal {
  if (headers['x-vara-token']) return open(jwts, String(headers['x-vara-token']), 'header')

  const { authorization = '' } = headers
  const token = tokenIn(authorization)
  const found = token && open(jwts, token, 'authorization', isBasic(authorization))
  if (found && !(found instanceof Refusal)) return found

  const protocol = listOf(headers['sec-websocket-protocol']).find(isOurProtocol)
  if (protocol) return open(jwts, protocol.slice(PROTOCOL_PREFIX.length), 'protocol')

  const cookies = cookiesIn(headers, cookieName)
  const [jwt] = cookies.flatMap((cookie) => jwts.open(cookie) ?? []).sort(newestFirst)
  if (jwt) return { jwt, carrier: 'cookie' }
  const key = cookies.find(looksLikeKey)
  if (key) return { key, carrier: 'cookie' }
  return new Refusal(
    cookies.length > 0 || token || bearerIn(authorization) ? 'invalid_token' : 'missing_token',
  )
}
