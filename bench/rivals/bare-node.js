// The least that a proxy on Node's HTTP server and undici can do, for replies of one chunk: no
// framework, no check, no timeout and no header touched. node bare-node.js PORT UPSTREAM
import { createServer } from 'node:http'
import { Client } from 'undici'
import { inBatch } from '#dist/common/batch.js'

const [port, upstream] = process.argv.slice(2)
const idle = []

function forward({ method, url: path, rawHeaders: headers }, response) {
  const client = idle.pop() ?? new Client(upstream, { headersTimeout: 0, bodyTimeout: 0 })
  client.dispatch(
    { method, path, headers },
    {
      onConnect() {},
      onHeaders: (status, raw) =>
        response.writeHead(
          status,
          raw.map((part) => part.toString('latin1')),
        ),
      onData: (chunk) => inBatch(() => response.end(chunk)),
      onComplete: () => idle.push(client),
      onError: () => response.destroy(),
    },
  )
}

createServer((request, response) => inBatch(() => forward(request, response))).listen(
  Number(port),
  '127.0.0.1',
)
