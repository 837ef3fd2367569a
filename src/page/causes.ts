import type { RefusalCode } from '../common/refusal.js'

/** A refusal in words for someone in a browser. */
interface Cause {
  heading: string
  text: string
}

export function inWords(seconds: number): string {
  if (seconds >= 2 * 86_400) return `${Math.ceil(seconds / 86_400)} days`
  if (seconds >= 2 * 3600) return `${Math.ceil(seconds / 3600)} hours`
  if (seconds >= 120) return `${Math.ceil(seconds / 60)} minutes`
  return seconds > 1 ? `${seconds} seconds` : 'a moment'
}

export function causeOf(code: RefusalCode | 'unexpected_response', retryAfter = 0): Cause {
  const wait = `Try again in ${inWords(retryAfter)}.`
  const tellOwner = 'If it happens again, show this message to the owner of the site.'
  switch (code) {
    case 'missing_token':
    case 'invalid_token':
      return {
        heading: 'You need to sign in',
        text: 'Your session has ended, or your browser did not send it with this request.',
      }
    case 'insufficient_balance':
    case 'gate_denied':
      return { heading: 'This account has no access', text: 'It does not hold what this page requires.' }
    case 'cross_site':
      return {
        heading: 'This request seems to come from another site',
        text: 'To protect your account, this site acts only on requests that it can tell are from its own pages.',
      }
    case 'not_a_proxy':
      return {
        heading: 'This is not a proxy of that account',
        text: 'That account must first name it as a proxy on Vara, of a kind that this site accepts and with no delay.',
      }
    case 'invalid_nonce':
    case 'stale_message':
      return { heading: 'The message has expired', text: 'It was signed too late. Try again for a new one.' }
    case 'too_many_keys':
      return { heading: 'This account has too many keys', text: 'Delete one that you no longer use.' }
    case 'chain_unavailable':
      return {
        heading: 'Vara cannot be reached',
        text: `Your tokens are safe, but this site cannot check them right now. ${wait}`,
      }
    case 'store_unavailable':
      return { heading: 'This site cannot check your session', text: wait }
    case 'upstream_unavailable':
    case 'upstream_timeout':
      return { heading: 'This site is not answering', text: wait }
    case 'overloaded':
      return { heading: 'This site is very busy', text: wait }
    case 'rate_limited':
      return { heading: 'Too many requests', text: wait }
    case 'no_route':
      return { heading: 'There is nothing here', text: 'Check the address.' }
    default:
      return { heading: 'That did not work', text: tellOwner }
  }
}
