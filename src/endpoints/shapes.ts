// What the contract's endpoints have in common.
import { z } from 'zod'
import { parseAddress } from '../common/address.js'
import type { RefusalCode } from '../common/refusal.js'

const MAX_MESSAGE = 8192

export const address = z
  .string()
  .trim()
  .describe('SS58 under any prefix, or 0x and 64 hex digits')
  .transform((text, context) => {
    const account = parseAddress(text)
    if (!account) context.addIssue('must be a 32-byte account, as SS58 or hex')
    return account ? { text, account } : z.NEVER
  })

export const onBehalfOf = address
  .optional()
  .describe('The account that `address` is a proxy of, and signs for')

const textFrom = (source: string): z.ZodString =>
  z.string({ error: ({ input }) => (input === undefined ? `is required (${source})` : undefined) })

export const signedMessage = {
  address,
  message: textFrom('/auth/nonce gives one to sign').max(
    MAX_MESSAGE,
    `must be at most ${MAX_MESSAGE} characters`,
  ),
  signature: textFrom("the wallet's, of that message").min(1).describe('Hex'),
  onBehalfOf,
}

export type SignedBody = z.output<z.ZodObject<typeof signedMessage>>

export const signer = z.string().optional().describe('The proxy that signed, if the account did not')

export const holdings = {
  balance: z.number().optional().describe('For display, when the first gate is one token rule'),
  threshold: z.number().optional(),
  decimals: z.number().optional(),
  holdings: z.record(z.string(), z.string()).optional().describe('Exact decimals, by token name'),
}

export const errorSchema = z.object({
  error: z.string(),
  code: z.string(),
  gate: z.string().optional(),
  requires: z.record(z.string(), z.string()).optional().describe('What each gate takes, in words'),
  links: z
    .record(z.string(), z.string())
    .optional()
    .describe('Where to get the tokens that are wanted, by name'),
  ...holdings,
})

export interface Operation {
  method: 'GET' | 'POST' | 'DELETE'
  path: string
  summary: string
  needsToken?: boolean
  body?: z.ZodType
  reply?: z.ZodType
  /** That of the reply, if not 200. */
  status?: number
  errors: readonly RefusalCode[]
}

export const BAD_BODY = ['invalid_request', 'too_large', 'rate_limited', 'store_unavailable'] as const
export const BAD_TOKEN = ['missing_token', 'invalid_token', 'store_unavailable'] as const
export const NO_SESSION = [...BAD_TOKEN, 'key_not_allowed'] as const
export const BAD_READ = ['insufficient_balance', 'chain_unavailable'] as const
export const BAD_MESSAGE = [
  'invalid_nonce',
  'invalid_domain',
  'invalid_chain',
  'stale_message',
  'invalid_signature',
  'not_a_proxy',
] as const
