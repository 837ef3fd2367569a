import { hash } from 'node:crypto'
import { type Account, formatAddress, parseAddress } from '../common/address.js'
import { dropStalest, growingCache } from '../common/cache.js'
import type { Config } from '../config/schema/index.js'
import type { Access, Gates } from '../gates/gates.js'
import { CLOCK_MARGIN } from '../store/store.js'
import { type Claims, claimsSchema, type PrivateClaim } from './claims.js'
import { HeldJudge } from './held.js'
import type { Keyring } from './keyring.js'
import { UseRecord } from './usage.js'

/** A JWT of ours, verified, with its gates under the present config. Times are milliseconds. */
export interface VerifiedJwt extends Access {
  readonly token: string
  readonly account: Account
  readonly address: string
  readonly sid: string
  readonly signedInAt: number
  readonly expiresAt: number
  /** The address of the proxy that signed for the account, if one did. */
  readonly signer: string | undefined
  /** The id of the API key that it stands for, if it is no session's. */
  readonly key: string | undefined
  readonly privateClaim: PrivateClaim
  /** Has the gates that `gates` and `unsure` speak of. */
  readonly judge: HeldJudge
  readonly use: UseRecord
}

export type JwtFields = Pick<
  VerifiedJwt,
  'account' | 'sid' | 'gates' | 'signedInAt' | 'expiresAt' | 'signer' | 'privateClaim'
>

/** JWTs that are busy are kept whole, at about 2 kB each. */
const WHOLE = 5000
/** Of the others, some 400 bytes say that their signature was good. One that is in neither is verified. */
const VERIFIED = 1_000_000
const BUSY_WITHIN = 1000
const KEY_LENGTH = 12

const digestOf = (token: string): string => hash('sha256', token, 'binary')

/** For a token that is byte for byte one whose claims were checked before. */
const claimsIn = (token: string): Claims =>
  JSON.parse(Buffer.from(token.slice(token.indexOf('.') + 1, token.lastIndexOf('.')), 'base64url').toString())

const NONE: readonly string[] = []

/** Issues and opens JWTs. A reload makes a new one, so nothing cached outlives its keys or gates. */
export class Jwts {
  readonly judge: HeldJudge
  readonly #whole = growingCache<VerifiedJwt>(WHOLE)
  readonly #verified = growingCache<UseRecord>(VERIFIED)

  constructor(
    private readonly config: Config,
    private readonly gates: Gates,
    readonly keyring: Keyring,
  ) {
    this.judge = new HeldJudge(config, gates)
  }

  /** Says nothing of expiry or revocation. */
  open(token: string): VerifiedJwt | undefined {
    // Hashing a whole JWT costs more than the rest of the check. Its signature's end is as good a key.
    const key = token.slice(-KEY_LENGTH)
    const whole = this.#whole.get(key)
    if (whole?.token === token) return whole

    const digest = digestOf(token)
    const use = this.#verified.get(digest)
    const jwt = use ? this.#read(token, use.account, claimsIn(token), use) : this.#verify(token, digest)
    if (!jwt) return undefined
    // A crowd that takes turns would only push each other out, and leave long-lived garbage.
    const now = Math.round(performance.now())
    if (now - jwt.use.openedAt < BUSY_WITHIN) {
      dropStalest(this.#whole, ({ use }) => isSpent(use))
      this.#whole.set(key, jwt)
    }
    jwt.use.openedAt = now
    return jwt
  }

  issue({ account, sid, gates, signedInAt, expiresAt, signer, privateClaim }: JwtFields): VerifiedJwt {
    const claims: Claims = {
      sub: formatAddress(account, this.config.chain.ss58Prefix),
      hasAccess: gates.length > 0,
      gates: [...gates],
      sid,
      iat: Math.floor(Date.now() / 1000),
      exp: expiresAt / 1000,
      auth_time: signedInAt / 1000,
      ...(signer && { act: { sub: signer } }),
      varagate: privateClaim,
    }
    return this.#read(this.keyring.sign(claims), account, claims)
  }

  #verify(token: string, digest: string): VerifiedJwt | undefined {
    const claims = claimsSchema.safeParse(this.keyring.verify(token)).data
    const account = claims && parseAddress(claims.sub)
    if (!account) return undefined
    const jwt = this.#read(token, account, claims)
    dropStalest(this.#verified, isSpent)
    this.#verified.set(digest, jwt.use)
    return jwt
  }

  #read(token: string, account: Account, claims: Claims, use?: UseRecord): VerifiedJwt {
    const privateClaim = claims.varagate ?? { stamp: claims.iat * 1e6, rules: this.gates.version, held: {} }
    const { stamp, rules, held, kept, key } = privateClaim
    const granted = kept ? [...claims.gates, ...kept.gates] : claims.gates
    const { gates, unsure } =
      rules === this.gates.version
        ? { gates: granted, unsure: privateClaim.unsure?.filter((gate) => !granted.includes(gate)) ?? NONE }
        : this.judge.judgeAgain(account, granted, held)
    const expiresAt = claims.exp * 1000
    return {
      token,
      account,
      address: claims.sub,
      sid: claims.sid,
      gates,
      unsure,
      signedInAt: (claims.auth_time ?? claims.iat) * 1000,
      expiresAt,
      signer: claims.act?.sub,
      key,
      privateClaim,
      judge: this.judge,
      use: use ?? new UseRecord(account, granted, stamp, expiresAt),
    }
  }
}

const isSpent = ({ until }: UseRecord): boolean => until + CLOCK_MARGIN < Date.now()
