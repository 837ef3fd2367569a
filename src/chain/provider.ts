import { WsProvider } from '@polkadot/api'

type Subscription = Parameters<WsProvider['send']>[3]

/**
 * A connection that neither reconnects nor caches. The library's cache keeps failures too, and a
 * capacity of zero does not turn it off: it then keeps every answer for ever.
 */
export class Provider extends WsProvider {
  /** When a call last had a result. */
  answeredAt = 0

  constructor(url: string) {
    super(url, false)
  }

  override async send<T>(
    method: string,
    params: unknown[],
    _?: boolean,
    subscription?: Subscription,
  ): Promise<T> {
    const result = await super.send<T>(method, params, false, subscription)
    this.answeredAt = performance.now()
    return result
  }
}
