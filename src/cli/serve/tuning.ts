// Settings of the whole process, which a program that embeds the gateway keeps to itself.
import { readdirSync } from 'node:fs'
import { getPriority, setPriority } from 'node:os'
import { setFlagsFromString } from 'node:v8'
import { releaseGarbage } from '../../common/garbage.js'
import type { GatewayOptions } from '../../gateway.js'

/** The threads that Node has started for itself, where Linux lists them. */
function helperThreads(): number[] {
  try {
    const threads = readdirSync('/proc/self/task').map(Number)
    // A /proc of another namespace has other ids, which here would be strangers'.
    return threads.includes(process.pid) ? threads.filter((id) => id !== process.pid) : []
  } catch {
    return []
  }
}

/**
 * V8 compiles and collects on four threads, which on a shared core would leave requests a fifth of it.
 * Ten steps down, they leave it over two thirds. No lower: a collection waits for them, and other
 * programs on the core would starve them.
 */
function lowerPriority(threads: number[]): void {
  try {
    for (const id of threads) setPriority(id, Math.min(getPriority() + 10, 19))
  } catch {
    // A sandbox may forbid it, which costs only latency.
  }
}

/** Call it before the gateway starts its chain thread, and give the gateway what it returns. */
export function tuneProcess(): Pick<GatewayOptions, 'beforeListening' | 'afterLoading'> {
  // On a large machine V8 lets garbage grow to three times the live heap before it collects.
  setFlagsFromString('--heap-growing-percent=20')
  // Little survives a young collection, so waking four helper threads for it costs more than it saves.
  setFlagsFromString('--no-parallel-scavenge')

  const helpers = helperThreads()
  // Not sooner, since these threads also read the libraries' files.
  return { beforeListening: releaseGarbage, afterLoading: () => lowerPriority(helpers) }
}
