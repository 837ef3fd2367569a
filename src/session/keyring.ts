import { createHash, createPublicKey, type JsonWebKey } from 'node:crypto'
import fastifyJwt, { type FastifyJWTOptions, type JWT } from '@fastify/jwt'
import { bareFastify } from '../common/bare-fastify.js'
import type { SigningKey } from '../config/schema/files.js'
import type { Config } from '../config/schema/index.js'

export interface Keyring {
  sign(claims: object): string
  /** The claims of a JWT that one of our keys signed for this gateway, expired or not. */
  verify(token: string): unknown
  jwks: { keys: JsonWebKey[] }
}

interface Key {
  algorithm: SigningKey['algorithm'] | 'HS256'
  secret: FastifyJWTOptions['secret']
  kid?: string
  jwk?: JsonWebKey
}

function fromFile({ algorithm, publicPem, privatePem }: SigningKey): Key {
  const { crv, kty, x, y } = createPublicKey(publicPem).export({ format: 'jwk' })
  // The RFC 7638 thumbprint, so that every replica gives a key the same id.
  const kid = createHash('sha256').update(JSON.stringify({ crv, kty, x, y })).digest('base64url')
  const jwk = { kty, crv, x, y, kid, alg: algorithm, use: 'sig' }
  return { algorithm, kid, jwk, secret: { public: publicPem, private: privatePem } }
}

/** @fastify/jwt fixes its key when it is registered. A host apart from the server lets keys reload. */
async function register({ algorithm, secret, kid }: Key, issuer: string): Promise<JWT> {
  const host = bareFastify()
  await host.register(fastifyJwt, {
    secret,
    decode: { complete: true },
    sign: { algorithm, kid, iss: issuer, aud: issuer },
    verify: {
      algorithms: [algorithm],
      allowedIss: issuer,
      allowedAud: issuer,
      requiredClaims: ['iss', 'aud', 'exp'],
      // Expiry is checked on every use, since an expired cookie may still be renewed.
      ignoreExpiration: true,
    },
  })
  return host.jwt
}

export async function createKeyring({ session, publicUrl }: Config): Promise<Keyring> {
  const keys: Key[] = session.keys?.map(fromFile) ?? [{ algorithm: 'HS256', secret: session.secret ?? '' }]
  const byKid = new Map<string | undefined, JWT>()
  for (const key of keys) if (!byKid.has(key.kid)) byKid.set(key.kid, await register(key, publicUrl))
  const [signer] = byKid.values()
  if (!signer) throw new Error('there is no signing key')

  return {
    jwks: { keys: keys.map((key) => key.jwk).filter((jwk) => jwk !== undefined) },
    sign: (claims) => signer.sign(claims),
    verify(token) {
      try {
        return byKid.get(signer.decode<{ header: { kid?: string } }>(token)?.header.kid)?.verify(token)
      } catch {
        return undefined
      }
    },
  }
}
