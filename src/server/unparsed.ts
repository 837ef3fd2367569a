import { STATUS_CODES } from 'node:http'
import type { Socket } from 'node:net'
import { codeOf } from '../common/errors.js'
import type { RefusalCode } from '../common/refusal.js'
import { HEADERS_TIMEOUT } from '../http/request.js'
import { DISCARD_FOR } from '../proxy/body.js'
import { MAX_HEADER_BYTES } from '../proxy/reply-head.js'
import { sever } from '../proxy/sever.js'
import { afterReplies, replyOn } from './pipelining.js'

type Answer = [status: number, code: RefusalCode, error: string]

const NOT_HTTP: Answer = [400, 'invalid_request', 'The request is not valid HTTP']

const ANSWERS: Record<string, Answer> = {
  HPE_HEADER_OVERFLOW: [431, 'too_large', `The headers are over ${MAX_HEADER_BYTES} bytes`],
  ERR_HTTP_REQUEST_TIMEOUT: [408, 'invalid_request', `The headers took over ${HEADERS_TIMEOUT / 1000} s`],
  HPE_INVALID_METHOD: [400, 'invalid_request', 'The method is not known'],
  HPE_INVALID_URL: [400, 'invalid_request', 'The request target is malformed, or not percent-encoded'],
}

/** The parser fails again on every later chunk. */
const refused = new WeakSet<Socket>()

function written([status, code, error]: Answer): string {
  const body = JSON.stringify({ error, code })
  const fields = `Content-Type: application/json\r\nContent-Length: ${body.length}\r\nX-Vara-Error: ${code}`
  return `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${fields}\r\nConnection: close\r\n\r\n${body}`
}

/** Answers what Node's parser refuses, in the gateway's own error format. */
export function refuseUnparsed(failure: Error, socket: Socket): void {
  if (refused.has(socket)) return
  refused.add(socket)
  afterReplies(socket, () => {
    // Written into a reply under way, it would pass for part of that reply.
    if (!socket.writable || replyOn(socket)?.headersSent) return sever(socket)
    socket.end(written(ANSWERS[String(codeOf(failure))] ?? NOT_HTTP))
    setTimeout(() => socket.destroy(), DISCARD_FOR).unref()
  })
}
