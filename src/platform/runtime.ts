// Asked before anything else of the agent is loaded, so this file must run anywhere, and imports nothing.

/** Each is true, or else false or a throw. Other runtimes claim to be Node.js, so names prove nothing. */
const NEEDS: [lack: string, isMet: () => boolean][] = [
  ['has no process.getBuiltinModule', () => Boolean(process.getBuiltinModule('node:module'))],
  [
    'has no AsyncLocalStorage.enterWith',
    () => {
      const storage = new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)()
      storage.enterWith(true)
      storage.disable()
      return true
    },
  ],
  [
    'has no hook for the loading of modules',
    () => 'load' in process.getBuiltinModule('node:module').prototype,
  ],
  ['has no performance.nodeTiming', () => performance.nodeTiming.idleTime >= 0],
  // A stack trace is read by assigning to `Error`.
  ['runs with frozen intrinsics', () => !Object.isFrozen(Error)],
]

export function runtimeName(): string {
  const { bun, deno, node } = process.versions
  const { navigator } = globalThis as { navigator?: { userAgent?: string } }
  if (navigator?.userAgent === 'Cloudflare-Workers') return 'workerd'
  return bun ? `Bun ${bun}` : deno ? `Deno ${deno}` : `Node.js ${node}`
}

/** Why the agent cannot run in this process, as the start of a sentence, if it cannot. */
export function runtimeLack(): string | undefined {
  const unmet = NEEDS.find(([, isMet]) => {
    try {
      return !isMet()
    } catch {
      return true
    }
  })
  return unmet && `${runtimeName()} ${unmet[0]}`
}
