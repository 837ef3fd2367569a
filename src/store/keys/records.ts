// Version 1 of what is kept of API keys; docs/storage.md describes it. Add fields, change none.
import { z } from 'zod'
import { type Account, parseAddress } from '../../common/address.js'

const ID_LENGTH = 16

/** Deletions are remembered so that an old copy of the data revives no key. This many, the latest. */
export const DELETIONS_KEPT = 20_000

/** An id is the start of the key's hash, so one index finds a record by either. */
export const idOf = (hash: string): string => hash.slice(0, ID_LENGTH)

const account = z.custom<Account>(
  (value) => typeof value === 'string' && parseAddress(value) === value,
  'must be an account in hex',
)

const time = z.int().min(0).max(8.64e15)

export const keyRecordSchema = z
  .object({
    id: z.string(),
    hash: z.string().regex(/^[0-9a-f]{64}$/),
    account,
    name: z.string(),
    gates: z.array(z.string()).optional(),
    /** The proxy that made it, the number of a block at which it was one, and of which accepted kinds. */
    proxy: z.object({ signer: account, since: z.int(), kinds: z.array(z.string()) }).optional(),
    /** The store's stamp when it was made, for revocations of the whole account. */
    stamp: z.number(),
    createdAt: time,
    expiresAt: time,
    lastUsedAt: time.optional(),
  })
  .refine(({ id, hash }) => id === idOf(hash), 'its id does not fit its hash')

export type KeyRecord = z.infer<typeof keyRecordSchema>

export interface KeyData {
  keys: KeyRecord[]
  /** Ids, the oldest first. */
  deleted: string[]
  /** When `varagate revoke` last ended an account's sessions. Only a file has to carry that. */
  revoked?: Record<Account, number>
}

export interface KeyChanges extends KeyData {
  /** Whether this is all that there is, so that a key which it lacks is gone. */
  isWhole: boolean
}

/** Every method rejects with a `Refusal` when the data cannot be reached. */
export interface KeyStore {
  /** What has changed since the last call. The first one gives everything. */
  changes(): Promise<KeyChanges>
  /** False if the account has `max` unexpired keys already. */
  add(key: KeyRecord, max: number): Promise<boolean>
  /** Adds and deletes, whatever the limits. A deleted key stays deleted. */
  merge(data: KeyData): Promise<void>
  /** Takes times by id. */
  saveUses(uses: Map<string, number>): Promise<void>
  /** The same records, with `lastUsedAt` as it is stored now. */
  withUses(keys: KeyRecord[]): Promise<KeyRecord[]>
}

export const isUnexpired = ({ expiresAt }: KeyRecord): boolean => Date.now() < expiresAt
