// What the demo prints before and after its tour.
import { alice } from './accounts.js'
import { tradePath } from './api/market.js'
import { REPORTS_PATH } from './api/reports.js'
import type { Backend } from './backend.js'
import { THRESHOLD } from './config.js'
import { bold, cyan, dim, yellow } from './paint.js'
import type { Credentials } from './tour.js'

const part = (name: string, place: string, about: string): string =>
  `  ${name.padEnd(10)}  ${cyan(place.padEnd(22))}  ${dim(about)}`

export const backendNotice = ({ chainUrl, apiUrl }: Backend): string => `
${bold('varagate demo')}

${yellow('The chain is a simulation in this process. No real network, token or key is involved.')}

${part('Chain', chainUrl, 'answers as a Vara node does; has a token, GOLD, and subscriptions')}
${part('Sample API', apiUrl, 'a legacy API that knows nothing of wallets')}`

export const gatewayNotice = (url: string): string =>
  part('Gateway', url, `lets through those who hold ${THRESHOLD} GOLD`)

export const backendOnlyNotice = ({ program, subscriptions }: Backend): string => `
GOLD is the VFT program ${program}.
Subscriptions are kept by ${subscriptions}.
Waiting for a gateway. Ctrl-C stops the demo.`

export const invitation = (url: string, { jwt, key }: Credentials): string => `
${bold('Your turn, in another terminal')}

  ${dim('Without a token, 401:')}
  curl -i ${url}${REPORTS_PATH}

  ${dim('As Alice, 200:')}
  curl -i ${url}${REPORTS_PATH} -H 'Authorization: Bearer ${jwt}'

  ${dim('Alice sells. Repeat the command above for a 403:')}
  curl -X POST ${url}${tradePath(alice, 'sell')}

  ${dim('She buys back:')}
  curl -X POST ${url}${tradePath(alice, 'buy')}

  ${dim('Her API key follows her balance by itself, 200 or 403:')}
  curl -i ${url}${REPORTS_PATH} -u alice:${key}

  ${dim('Her JWT stays refused after a sale. Once she has bought back, a refresh gives her a new one:')}
  curl -X POST ${url}/auth/refresh -H 'Authorization: Bearer ${jwt}'

${bold('Or in a browser, with no wallet extension')}

  Open ${cyan(url)}

Ctrl-C stops the demo.`
