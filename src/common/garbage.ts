/**
 * Gives this thread's garbage back to the system. Loading the libraries leaves some 30 MB, which V8
 * would keep for half a minute or more, and of Node's ways to collect only the inspector's shrinks the heap.
 */
export async function releaseGarbage(): Promise<void> {
  try {
    const { Session } = await import('node:inspector/promises')
    const session = new Session()
    session.connect()
    await session.post('HeapProfiler.collectGarbage')
    session.disconnect()
  } catch {
    // Node can be built or run without its inspector. V8 then gives the memory back in its own time.
  }
}
