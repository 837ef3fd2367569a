// The message that a wallet is asked to sign, and the check of what comes back.
import { randomUUID } from 'node:crypto'
import { type Account, formatAddress, parseAddress } from '../common/address.js'
import { Refusal } from '../common/refusal.js'
import type { Config } from '../config/schema/index.js'
import { UNCHECKED } from '../config/warnings.js'
import {
  isFresh,
  KEY_WORDS,
  namesAccount,
  type Purpose,
  parseMessage,
  purposeOf,
  type SignInMessage,
  writeSiws,
} from '../identity/message.js'
import type { SessionContext } from './context.js'

export interface Challenge {
  purpose: Purpose
  address: string
  onBehalfOf: Account | undefined
  nonce: string
  /** The gateway's origin, as it was asked. */
  ownOrigin: string
  /** The request's Origin header. */
  origin: string | undefined
}

export interface SignedMessage {
  signer: Account
  onBehalfOf: Account | undefined
  message: string
  signature: string
  ownOrigin: string
}

const WRONG_PURPOSE: Record<Purpose, string> = {
  'sign-in': `This message ${KEY_WORDS}, and opens no session`,
  'api-key': `The message must say that it ${KEY_WORDS}; get one from /auth/nonce with purpose "api-key"`,
}

const isOurDomain = ({ publicUrl, signIn }: Config, ownOrigin: string, domain: string): boolean =>
  [new URL(publicUrl).host, new URL(ownOrigin).host, ...signIn.domains].some(
    (ours) => ours === UNCHECKED || ours.toLowerCase() === domain.toLowerCase(),
  )

const isOurChain = ({ chain }: Config, { chainId }: SignInMessage): boolean =>
  chain.id === UNCHECKED || chainId === undefined || chainId === chain.id

const isAbout = (account: Account, { address }: SignInMessage): boolean =>
  address === undefined || parseAddress(address) === account

/** A key's nonce is stored apart, or a replica of a release without keys would take its message for a sign-in. */
const storedAs = (purpose: Purpose, nonce: string): string =>
  purpose === 'sign-in' ? nonce : `${purpose}:${nonce}`

export async function issueNonce({ config, store }: SessionContext, purpose: Purpose): Promise<string> {
  const nonce = randomUUID()
  await store.putNonce(storedAs(purpose, nonce), config.signIn.nonceTtl)
  return nonce
}

/** Wallets warn of a message that names another site than the asking one, so `origin` goes first. */
export function messageToSign(
  config: Config,
  { origin = '', ownOrigin, onBehalfOf, ...fields }: Challenge,
): string {
  const isFrontEnd =
    /^https?:\/\//.test(origin) &&
    URL.canParse(origin) &&
    isOurDomain(config, ownOrigin, new URL(origin).host)
  const issuedAt = Date.now()
  return writeSiws({
    ...fields,
    url: isFrontEnd ? new URL(origin).origin : ownOrigin,
    chainId: config.chain.id === UNCHECKED ? undefined : config.chain.id,
    onBehalfOf: onBehalfOf && formatAddress(onBehalfOf, config.chain.ss58Prefix),
    issuedAt,
    expiresAt: issuedAt + config.signIn.nonceTtl,
  })
}

/** Cheap checks come before costly ones, and the nonce before all: a failed attempt spends it too. */
export async function checkSigned(
  { config, store, chain }: SessionContext,
  purpose: Purpose,
  { signer, onBehalfOf, message: text, signature, ownOrigin }: SignedMessage,
): Promise<void> {
  const { clockSkew, nonceTtl } = config.signIn
  const message = parseMessage(text)
  const signedFor = purposeOf(text)
  if (!(await store.takeNonce(storedAs(signedFor, message.nonce)))) throw new Refusal('invalid_nonce')
  if (signedFor !== purpose) throw new Refusal('invalid_request', WRONG_PURPOSE[purpose])
  if (!isOurDomain(config, ownOrigin, message.domain)) throw new Refusal('invalid_domain')
  if (!isOurChain(config, message)) throw new Refusal('invalid_chain')
  if (!isFresh(message, Date.now(), clockSkew, nonceTtl)) throw new Refusal('stale_message')
  if (onBehalfOf && !namesAccount(text, onBehalfOf)) {
    throw new Refusal('invalid_request', 'The message must name the account of onBehalfOf, in SS58')
  }
  if (!isAbout(signer, message) || !(await chain.isSignedBy(signer, text, signature))) {
    throw new Refusal('invalid_signature')
  }
}
