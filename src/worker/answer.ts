import type { MessagePort } from 'node:worker_threads'
import { cryptoWaitReady } from '@polkadot/util-crypto'
import { type BirpcReturn, createBirpc } from 'birpc'
import { Chain } from '../chain/chain.js'
import type { ChainConfig } from '../chain/types.js'
import { isSignedBy } from '../identity/signature.js'
import type { MainCalls, WorkerCalls } from './calls.js'

await cryptoWaitReady()

/**
 * Answers the serving thread's calls until the port closes, and returns the calls back into that thread.
 * `afterStart` runs once every node has connected or failed to, before the serving thread hears of that.
 */
export function answerCalls(
  port: MessagePort,
  config: ChainConfig,
  afterStart = async (): Promise<void> => {},
): BirpcReturn<MainCalls, WorkerCalls> {
  let started: Promise<void> | undefined
  const chain = new Chain(config, async (nodes) => {
    if (!nodes.some(({ isStarting }) => isStarting)) started ??= afterStart()
    await started
    void main.status(nodes)
  })
  port.on('close', () => chain.close())

  const main = createBirpc<MainCalls, WorkerCalls>(
    {
      isSignedBy: async (account, message, signature) => isSignedBy(account, message, signature),
      read: (...args) => chain.read(...args),
      proxiesOf: (accounts) => chain.proxiesOf(accounts),
      progress: (...args) => chain.progress(...args),
    },
    {
      post: (message) => port.postMessage(message),
      on: (receive) => port.on('message', receive),
      eventNames: ['status', 'chatter'],
    },
  )
  return main
}
