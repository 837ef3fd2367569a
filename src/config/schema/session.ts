import { isIP } from 'node:net'
import { domainToASCII } from 'node:url'
import { z } from 'zod'
import type { FileValues } from './files.js'
import { quotaKeys } from './routes.js'
import {
  choice,
  commaList,
  duration,
  flag,
  integer,
  invalid,
  matching,
  oneOrMore,
  parsed,
  section,
  text,
} from './values.js'

export const DEFAULT_KEY_FILE = 'keys/signing.pem'

const PROXY_KINDS = [
  'Any',
  'NonTransfer',
  'Governance',
  'Staking',
  'IdentityJudgement',
  'CancelProxy',
] as const

export const signInSection = section({
  domains: commaList(text, 0).prefault([]).describe("Front-end hosts accepted besides publicUrl's"),
  nonceTtl: duration('1s').prefault('10m'),
  clockSkew: duration('0').prefault('2m'),
  rateLimit: section({ max: quotaKeys.max.prefault(120), per: quotaKeys.per })
    .prefault({})
    .describe('Per client address, over nonce, verify, refresh and creating an API key'),
  proxies: commaList(choice(PROXY_KINDS), 0)
    .prefault([])
    .describe('The kinds of Vara proxy that may sign for an account'),
})

const cookieDomain = parsed(z.string(), (value) => {
  const domain = /[/:?#\\]/.test(value) ? '' : domainToASCII(value.replace(/^\./, ''))
  return /^[\w-]+(\.[\w-]+)+$/.test(domain) && !isIP(domain)
    ? domain
    : invalid('must be a domain such as example.com, with no scheme, port or *')
})

export const isUnderDomain = (hostname: string, domain: string | undefined): boolean =>
  domain !== undefined && `.${hostname}`.endsWith(`.${domain}`)

const cookieSection = section({
  name: matching(/^[\w.-]{1,64}$/, 'takes up to 64 letters, digits, `_`, `.` and `-`')
    .prefault('varagate_session')
    .describe('Give each gateway on one host its own'),
  domain: cookieDomain.optional().describe('One sign-in for this domain and its subdomains'),
}).refine(
  ({ name, domain }) => !(domain && /^__Host-/i.test(name)),
  'browsers drop a __Host- cookie that has a domain; use __Secure-',
)

const secret = parsed(z.string(), (value) => {
  if (value.includes('-----BEGIN')) invalid('is a PEM key; list its file under `keys` instead')
  return value.length >= 32 ? value : invalid('must be at least 32 characters; try `openssl rand -hex 32`')
})

const withDefaultKey = (session: unknown): unknown =>
  session instanceof Object && !('secret' in session) ? { keys: [DEFAULT_KEY_FILE], ...session } : session

export function sessionSection(files: FileValues) {
  const session = section({
    keys: oneOrMore(files.signingKey)
      .refine((keys) => keys[0]?.privatePem, 'the first key signs, so it must be a private key')
      .optional()
      .describe('ES256 or EdDSA key files; the first signs, all verify'),
    secret: secret.optional().describe('An HS256 secret, in place of keys'),
    ttl: duration('1s').prefault('20m'),
    refreshWindow: duration('0', '365d').prefault('5m'),
    maxAge: duration('1s', '365d').prefault('12h').describe("From the wallet's signature"),
    recheckOnRefresh: flag.prefault(true),
    watchChain: flag.prefault(true),
    maxPerAccount: integer(1).prefault(1000).describe("Past it, the account's oldest session ends"),
    cookie: cookieSection.prefault({}),
  }).refine(({ keys, secret }) => !keys !== !secret, 'takes either `keys` or `secret`')
  return z.preprocess<unknown, typeof session, z.input<typeof session>>(withDefaultKey, session)
}
