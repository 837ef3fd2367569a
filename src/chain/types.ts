import type { Account } from '../common/address.js'
import type { Amount } from '../common/amount.js'
import type { Config } from '../config/schema/index.js'
import type { Token } from '../config/schema/tokens.js'
import type { proxiesOf } from './proxies.js'

export type ChainConfig = Config['chain']

export type Tokens = Readonly<Record<string, Token>>

export interface BlockRef {
  hash: string
  number: number
}

export interface Header extends BlockRef {
  parent: string
}

/** An account's holdings at one block. Each token is in exactly one of the two maps. */
export interface Reading {
  /** Absent when no node answered. */
  block: BlockRef | undefined
  /** `places` is the token's decimals. */
  holdings: Map<string, Amount>
  failures: Map<string, string>
  /** Tokens whose program has exited. They are in `holdings`, as zero. */
  exited?: string[]
  /** Whether a token failed because we asked more at once than our queue or the node's limit lets through. */
  isBusy?: boolean
  /** Whether the node said that we are over its limit of calls. */
  isThrottled?: boolean
  /** Whether a hasty read left out a token, which might have answered in the end. */
  isCutShort?: boolean
}

/** Reads for one purpose never wait behind those for another. */
export type Purpose = 'sign-in' | 'renewal' | 'recheck' | 'sweep'

export interface ReadOptions {
  purpose?: Purpose
  /** By default, the head. */
  at?: BlockRef
  /** Tokens that get only a moment longer than the others take. */
  optional?: readonly string[]
  /** Whether the tokens that are known to hang are optional too. */
  isHasty?: boolean
}

/** What a block shows of a token's changes. */
export interface Trace {
  /** Bytes in which accounts whose balance may have changed are named. */
  named: Uint8Array
  /** Whether the balances of accounts that are not named may have changed too. */
  isSilent: boolean
}

export interface BlockChanges {
  hash: string
  /** Whether a reorganisation took the block back, which undoes its changes. */
  retracted: boolean
  /** Only for the tokens that changed. */
  traces: Map<string, Trace>
}

export interface Progress {
  head: BlockRef
  /** In the order in which they took effect; absent if the way to the head could not be followed. */
  blocks: BlockChanges[] | undefined
}

export interface NodeStatus {
  /** Without the path, which may hold an API key. */
  origin: string
  /** Why it is not used; absent for a node that is. */
  problem: string | undefined
  /** Until its first attempt to connect has ended. */
  isStarting: boolean
  head: number | undefined
  /** When its head last changed. */
  advancedAt: number
}

export interface ProxiesReading {
  block: BlockRef
  proxies: Awaited<ReturnType<typeof proxiesOf>>
}

export interface ChainReader {
  /** At the head. Rejects when no node answers. */
  proxiesOf(accounts: Account[]): Promise<ProxiesReading>
  /** Failures are in the result. */
  read(account: Account, tokens: Tokens, options?: ReadOptions): Promise<Reading>
  /** What changed from `from` to the head. Rejects when no node answers. */
  progress(from: BlockRef | undefined, tokens: Tokens): Promise<Progress>
}

export const failedReading = (tokens: Tokens, cause: string): Reading => ({
  block: undefined,
  holdings: new Map(),
  failures: new Map(Object.keys(tokens).map((name) => [name, cause])),
})

export const pickTokens = (tokens: Tokens, names: readonly string[]): Tokens =>
  Object.fromEntries(Object.entries(tokens).filter(([name]) => names.includes(name)))

export function originOf(url: string): string {
  const { protocol, host } = new URL(url)
  return `${protocol}//${host}`
}
