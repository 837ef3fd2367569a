// The thread that holds the chain libraries. They take a second to load, tens of milliseconds to
// decode a block and throw from callbacks, none of which the serving thread may feel.
import { getPriority, setPriority } from 'node:os'
import { format } from 'node:util'
import { type MessagePort, parentPort, workerData } from 'node:worker_threads'
import { messageOf } from '../common/errors.js'
import { releaseGarbage } from '../common/garbage.js'
import { answerCalls } from './answer.js'

const main = answerCalls(parentPort as MessagePort, workerData, releaseGarbage)

const chatter = (...parts: unknown[]): void => void main.chatter(messageOf(format(...parts)))
Object.assign(console, { log: chatter, warn: chatter, error: chatter })
process.on('uncaughtException', chatter)

// On Linux a priority belongs to the calling thread. Five steps down, decoding a block yields to
// requests on a shared core, and sign-ins still get a quarter of it under any load.
if (process.platform === 'linux') setPriority(Math.min(getPriority() + 5, 19))
