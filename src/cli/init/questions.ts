import { createInterface } from 'node:readline'
import { type Answers, problemsOfStarter } from '../../config/starter.js'
import { UsageError } from '../shared/command.js'

const QUESTIONS: [flag: 'network' | 'token' | 'amount' | 'upstream', question: string][] = [
  ['network', "Network (mainnet, testnet or a node's URL)"],
  ['token', "Token (its program id, or VARA for the network's own)"],
  ['amount', 'Amount that a user must hold'],
  ['upstream', 'URL of the site or API to protect'],
]

const KIND = 'Is it a site, which people open in a browser, or an API? (site or api)'

/** The defaults. The token has none: this one stands in while the other answers are checked. */
export const SAMPLES: Answers = {
  network: 'mainnet',
  token: `0x${'1'.repeat(64)}`,
  amount: '1',
  upstream: 'http://127.0.0.1:8080',
  kind: 'api',
  publicUrl: 'http://localhost:3000',
}

/** Asks on standard error. On a terminal a bad answer is asked for again. */
export async function askMissing(given: Partial<Answers>): Promise<Answers> {
  const answers = { ...SAMPLES, ...given }
  const missing = QUESTIONS.filter(([flag]) => given[flag] === undefined)
  if (missing.length === 0 || (given.token !== undefined && !process.stdin.isTTY)) return answers

  const terminal = createInterface({ input: process.stdin, output: process.stderr })
  const lines = terminal[Symbol.asyncIterator]()
  let isClosed = false
  terminal.on('close', () => {
    isClosed = true
  })

  async function ask(flag: keyof Answers, question: string): Promise<void> {
    const fallback = flag === 'token' ? '' : SAMPLES[flag]
    terminal.setPrompt(`${question}${fallback && ` [${fallback}]`}: `)
    if (!isClosed) terminal.prompt()
    const line = await lines.next()
    if (line.done) {
      // Ctrl-C ends the lines as Ctrl-D does.
      if (process.stdin.isTTY) throw new Error('\nStopped, and nothing was written.')
      // Scripts written for four questions end here.
      if (flag === 'kind') return console.error()
      throw new UsageError('\n--token is required, or else an answer to every question.')
    }
    answers[flag] = line.value.trim() || fallback
    const [problem] = problemsOfStarter(answers)
    if (!problem) return
    if (!process.stdin.isTTY) throw new UsageError(problem)
    // The question is right above, and no flag was typed.
    console.error(`  ${problem.replace(`--${flag}: `, '')}`)
    await ask(flag, question)
  }

  try {
    for (const [flag, question] of missing) await ask(flag, question)
    if (given.kind === undefined) await ask('kind', KIND)
  } finally {
    terminal.close()
  }
  return answers
}
