// The config that `varagate init` writes.
import { stringify } from 'yaml'
import { ConfigError, type KeyPath } from './problems.js'
import { chainSection } from './schema/chain.js'
import { validate } from './validate.js'
import { yamlSource } from './yaml.js'

export const SCHEMA_FILE = 'varagate.schema.json'

export interface Answers {
  network: string
  token: string
  amount: string
  upstream: string
  /** `site` or `api`. */
  kind: string
  publicUrl: string
}

/** What is known of a token that is not VARA. */
export interface TokenDetails {
  name?: string
  standard?: string
  id?: string
  service?: string
  idl?: string
}

const NETWORKS: Record<string, Record<string, string>> = {
  mainnet: {
    rpc: 'wss://rpc.vara.network',
    genesis: '0xfe1b4c55fd4d668101126434206571a7838a8b6b93a6d1b95d607e78e6c53763',
  },
  testnet: {
    rpc: 'wss://testnet.vara.network',
    id: 'vara-testnet',
    genesis: '0x525639f713f397dcf839bd022cd821f367ebcf179de7b9253531f8adbe5436d6',
  },
}

export const NETWORK_FORMS = "must be mainnet, testnet or a node's ws:// or wss:// URL"

const chainOf = (network: string) => NETWORKS[network.toLowerCase()] ?? { rpc: network }

/** Nothing unless it is a network's name or a node's URL. */
export const chainOfNetwork = (network: string) => chainSection.safeParse(chainOf(network)).data

export const isNative = (token: string): boolean => /^(vara|native)$/i.test(token)

export function starterConfig(
  { network, token, amount, upstream, kind, publicUrl }: Answers,
  { name = isNative(token) ? 'VARA' : 'TOKEN', standard = 'vft', ...details }: TokenDetails = {},
): string {
  const sections = [
    {
      listen: `127.0.0.1:${/^http:\/\/(?:localhost|127\.0\.0\.1):(\d+)/.exec(publicUrl)?.[1] ?? 3000}`,
      publicUrl,
    },
    { chain: chainOf(network) },
    { apiKeys: {} },
    {
      tokens: { [name]: isNative(token) ? { standard: 'native' } : { standard, program: token, ...details } },
    },
    { gates: { holder: { token: name, min: amount } } },
    // A site builds its links and checks its forms by the Host header.
    { upstreams: { api: { url: upstream, preserveHost: /^site$/i.test(kind) ? 'true' : undefined } } },
    { routes: [{ path: '/*', gate: 'holder', upstream: 'api' }] },
  ]
  const yaml = sections.map((section) => stringify(section, { schema: 'failsafe', lineWidth: 0 }))
  return [`# yaml-language-server: $schema=./${SCHEMA_FILE}\n`, ...yaml].join('\n')
}

const FLAG_OF_SECTION: Record<string, string> = {
  listen: '--public-url',
  publicUrl: '--public-url',
  chain: '--network',
  tokens: '--token',
  gates: '--amount',
  upstreams: '--upstream',
}

const flagOf = ([section, , key]: KeyPath): string =>
  section === 'tokens' && /^(id|idl|service)$/.test(String(key))
    ? `--${String(key)}`
    : (FLAG_OF_SECTION[String(section)] ?? '')

/** What `check` would find in it, before there is a key file to find, named by the flag at fault. */
export function problemsOfStarter(answers: Answers, details?: TokenDetails): readonly string[] {
  if (!/^(site|api)$/i.test(answers.kind)) return ['--kind: must be site or api']
  if (!answers.network.includes('${') && !chainOfNetwork(answers.network))
    return [`--network: ${NETWORK_FORMS}`]
  if (answers.token === '') return ['--token: must be a program id, or VARA']
  const text = `${starterConfig(answers, details)}session: { secret: ${'x'.repeat(32)} }`
  try {
    validate({ ...yamlSource('', text, process.env), place: flagOf })
    return []
  } catch (error) {
    if (error instanceof ConfigError) return error.problems
    throw error
  }
}
