import { formatAddress } from '../common/address.js'
import { Refusal } from '../common/refusal.js'
import type { RequestContext } from '../http/context.js'
import { setCookie } from '../http/cookies.js'
import type { Match } from '../routing/routes.js'
import { authenticate, type Caller, checkAlive } from '../session/authenticate.js'
import { keysOf } from '../session/context.js'
import { type Credential, findCredential, type KeyCredential } from '../session/credentials.js'
import { callerOfKey, requireScope } from '../session/keys/caller.js'
import { idOfKey } from '../session/keys/format.js'
import { requireKnownSigner } from '../session/proxies.js'
import { guardCrossSite } from './cross-site.js'

/** A reply that comes later than this might overwrite the cookie of a sign-in made meanwhile. */
const COOKIE_GOOD_FOR = 1000

const lookIn = ({ runtime: { jwts, config } }: RequestContext, headers: RequestContext['headers']) =>
  findCredential(headers, jwts, config.session.cookie.name)

function accept(ctx: RequestContext, credential: Credential): Credential {
  const { jwt } = credential
  ctx.credential = credential
  ctx.address = jwt.address
  ctx.keyId = jwt.key
  guardCrossSite(ctx, credential)
  requireKnownSigner(ctx.runtime, jwt)
  return credential
}

/** A browser that remembers a key as Basic may have a session as well. */
function sessionBeside(ctx: RequestContext, { isBasic }: KeyCredential): Credential | undefined {
  const found = isBasic ? lookIn(ctx, { cookie: ctx.headers.cookie }) : undefined
  return found && 'jwt' in found && !found.jwt.key ? found : undefined
}

/** The JWT of the request's session, verified. Throws if there is none, or if another site made the browser send it. */
export function credentialOf(ctx: RequestContext): Credential {
  const sent = lookIn(ctx, ctx.headers)
  const found = ('key' in sent && sessionBeside(ctx, sent)) || sent
  if (found instanceof Refusal) throw found
  if ('jwt' in found && !found.jwt.key) return accept(ctx, found)
  ctx.keyId = 'key' in found ? idOfKey(found.key) : found.jwt.key
  if (!ctx.runtime.keys?.get(ctx.keyId ?? '')) throw new Refusal('invalid_token')
  throw new Refusal('key_not_allowed', 'This takes a session, and not an API key')
}

async function identifyByKey(ctx: RequestContext, credential: KeyCredential, match?: Match): Promise<Caller> {
  const { runtime } = ctx
  const { key, carrier, isBasic } = credential
  const keys = keysOf(runtime)
  guardCrossSite(ctx, credential)
  let record = keys.recognised(key)
  ctx.keyId = record?.id ?? idOfKey(key)
  record ??= await keys.open(key)
  try {
    const caller = await callerOfKey(runtime, record, match)
    accept(ctx, { jwt: caller.jwt, carrier, isBasic })
    return caller
  } finally {
    ctx.address ??= formatAddress(record.account, runtime.config.chain.ss58Prefix)
  }
}

/** The JWT that `forwardToken` gave an upstream lasts no longer than its key, and is never renewed. */
async function identifyByKeyJwt(
  { runtime }: RequestContext,
  credential: Credential,
  id: string,
  match?: Match,
): Promise<Caller> {
  requireScope(runtime, await keysOf(runtime).require(id), match)
  return checkAlive(runtime, credential)
}

/** Who is asking, by a session or by an API key. `match` says which gates a key is about to need. */
export function identify(ctx: RequestContext, match?: Match): Caller | Promise<Caller> {
  const found = lookIn(ctx, ctx.headers)
  if (found instanceof Refusal) throw found
  if ('key' in found) {
    const session = sessionBeside(ctx, found)
    const isDead = session && !ctx.runtime.keys?.get(idOfKey(found.key) ?? '')
    return isDead ? authenticate(ctx.runtime, accept(ctx, session)) : identifyByKey(ctx, found, match)
  }
  const { key } = accept(ctx, found).jwt
  return key ? identifyByKeyJwt(ctx, found, key, match) : authenticate(ctx.runtime, found)
}

/** Notes who the caller is. If their cookie was renewed, a prompt reply will carry the new one. */
export function setCaller(ctx: RequestContext, caller: Caller): Caller {
  const before = ctx.caller?.jwt ?? ctx.credential?.jwt
  ctx.caller = caller
  if (ctx.credential?.carrier !== 'cookie' || before === caller.jwt || caller.jwt.key) return caller
  setCookie(ctx, caller.jwt)
  // Nothing is lost: the gateway remembers the successor, and an expired cookie renews.
  setTimeout(() => Reflect.deleteProperty(ctx.replyHeaders, 'Set-Cookie'), COOKIE_GOOD_FOR).unref()
  return caller
}
