import { createHmac, createPublicKey, generateKeyPairSync, sign, verify } from 'node:crypto'
import { Jwts } from '#dist/session/jwts.js'
import t from '#tap'
import { folderWith } from '../support/folder.js'
import { claimsOf } from '../support/gateway.js'
import { startRedis } from '../support/redis.js'
import { alice } from '../support/wallets.js'
import { prepareWorld, SECRET } from '../support/world.js'

const es = generateKeyPairSync('ec', { namedCurve: 'P-256' })
const ed = generateKeyPairSync('ed25519')
const esPublic = es.publicKey.export({ type: 'spki', format: 'pem' })
const folder = folderWith(t, {
  'es.pem': es.privateKey.export({ type: 'sec1', format: 'pem' }),
  'es.pub': esPublic,
  'ed.pem': ed.privateKey.export({ type: 'pkcs8', format: 'pem' }),
})

const world = await prepareWorld(t)
const redis = await startRedis(t)
const withKeys = (...keys) => ({ ...world.configWith({ redis: { url: redis.url } }), session: { keys } })
const gateway = await world.start({ redis: { url: redis.url } }, { folder })

const encode = (part) => Buffer.from(JSON.stringify(part)).toString('base64url')
const headerOf = (jwt) => JSON.parse(Buffer.from(jwt.split('.')[0], 'base64url'))
const jwtOf = (header, claims, signer) => {
  const input = `${encode(header)}.${encode(claims)}`
  return `${input}.${signer(Buffer.from(input)).toString('base64url')}`
}
const hmac = (secret) => (input) => createHmac('sha256', secret).update(input).digest()
const es256 = (key) => (input) => sign('sha256', input, { key, dsaEncoding: 'ieee-p1363' })
const jwks = async () => (await gateway.request('/.well-known/jwks.json')).body.keys

t.test('a secret signs with HS256 and never shows in the JWKS', async (t) => {
  const token = await gateway.tokenOf(alice)
  t.equal(token, jwtOf(headerOf(token), claimsOf(token), hmac(SECRET)))
  t.strictSame(await jwks(), [])
})

t.test('a proxied request opens its JWT once, although it is also taken out of the headers', async (t) => {
  const token = await gateway.tokenOf(alice)
  const opened = t.capture(Jwts.prototype, 'open', Jwts.prototype.open)
  const { status, body } = await gateway.request('/data', { token })
  t.equal(status, 200)
  t.has(body.headers, { 'x-vara-account': alice.account })
  t.notOk(body.headers.authorization)
  t.equal(opened.calls.length, 1)
})

t.test('a key signs JWTs that another service can verify with the JWKS alone', async (t) => {
  for (const [file, alg, digest] of [
    ['es.pem', 'ES256', 'sha256'],
    ['ed.pem', 'EdDSA', null],
  ]) {
    await gateway.reload(withKeys(file))
    const token = await gateway.tokenOf(alice)
    const [jwk] = await jwks()
    const [header, claims, signature] = token.split('.')
    const key = { key: createPublicKey({ key: jwk, format: 'jwk' }), dsaEncoding: 'ieee-p1363' }
    t.hasStrict(headerOf(token), { alg, kid: jwk.kid })
    t.equal(jwk.d, undefined)
    t.ok(verify(digest, Buffer.from(`${header}.${claims}`), key, Buffer.from(signature, 'base64url')))
    t.equal(await gateway.status('/data', token), 200)
  }
})

t.test('in a rotation the first key signs, all verify, and a dropped key stops at once', async (t) => {
  await gateway.reload(withKeys('es.pem'))
  const old = await gateway.tokenOf(alice)
  await gateway.reload(withKeys('ed.pem', 'es.pub'))
  t.equal((await jwks()).length, 2)
  t.equal(await gateway.status('/data', old), 200)
  const { jwt } = (await gateway.post('refresh', { force: true }, { token: old })).body
  t.equal(headerOf(jwt).alg, 'EdDSA')
  await gateway.reload(withKeys('ed.pem'))
  t.strictSame([await gateway.status('/data', old), await gateway.status('/data', jwt)], [401, 200])
})

t.test('a JWT that is forged, foreign, incomplete or expired is a 401', async (t) => {
  await gateway.reload(withKeys('es.pem'))
  const token = await gateway.tokenOf(alice)
  const [header, claims] = [headerOf(token), claimsOf(token)]
  const signed = (changes) => jwtOf(header, { ...claims, ...changes }, es256(es.privateKey))
  t.equal(await gateway.status('/data', signed({})), 200, 'signed again as it is, it passes')

  const bad = {
    'alg none': jwtOf({ ...header, alg: 'none' }, claims, () => Buffer.alloc(0)),
    'HS256 keyed with the public key': jwtOf({ ...header, alg: 'HS256' }, claims, hmac(esPublic)),
    'another key': jwtOf(
      header,
      claims,
      es256(generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey),
    ),
    'altered claims': token.replace(encode(claims), encode({ ...claims, gates: ['holder', 'vip'] })),
    'a truncated signature': token.slice(0, -10),
    'another issuer': signed({ iss: 'https://other.example' }),
    'another audience': signed({ aud: 'https://other.example' }),
    expired: signed({ exp: claims.iat - 1 }),
    rubbish: 'a.b.c',
    ...Object.fromEntries(
      ['exp', 'iss', 'aud', 'sub', 'sid', 'gates'].map((claim) => [
        `no ${claim}`,
        signed({ [claim]: undefined }),
      ]),
    ),
  }
  const seenBefore = world.upstream.seen.length
  for (const [how, token] of Object.entries(bad)) {
    const { status, body } = await gateway.request('/data', { token })
    t.strictSame([status, body], [401, { error: 'Invalid or expired token', code: 'invalid_token' }], how)
  }
  t.equal(world.upstream.seen.length, seenBefore)

  await gateway.post('logout', {}, { token })
  t.equal(await gateway.status('/data', signed({})), 401, 'a logout also covers other signatures of the JWT')
})

t.test(
  'a token is taken from X-Vara-Token, then Authorization, then the cookie, and never the query',
  async (t) => {
    const token = await gateway.tokenOf(alice)
    const status = async (headers, path = '/data') => (await gateway.request(path, { headers })).status
    t.equal(await status({ 'x-vara-token': token, authorization: 'Bearer legacy' }), 200)
    t.equal(await status({ 'x-vara-token': 'wrong', authorization: `Bearer ${token}` }), 401)
    t.equal(await status({ authorization: `bearer ${token}` }), 200)
    t.equal(await status({ authorization: 'Bearer legacy', cookie: `a=1; varagate_session=${token}` }), 200)
    t.strictSame((await gateway.request(`/data?token=${token}&access_token=${token}`)).body, {
      error: 'Missing token',
      code: 'missing_token',
    })
  },
)

t.test('a proxied request calls neither the chain nor Redis', async (t) => {
  const token = await gateway.tokenOf(alice)
  const callsSoFar = async () =>
    world.node.balanceReads +
    Number((await redis.call('INFO', 'stats')).match(/total_reads_processed:(\d+)/)[1])
  const before = await callsSoFar()
  for (let n = 0; n < 300; n++) await gateway.status('/data', token)
  t.ok((await callsSoFar()) - before < 250, 'only the polling goes on')

  world.node.hung = true
  redis.freeze()
  t.teardown(() => redis.thaw())
  for (let n = 0; n < 20; n++) t.equal(await gateway.status('/data', token), 200)
})
