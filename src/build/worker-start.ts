// Next.js parses and rewrites NODE_OPTIONS for its workers, and up to 16.3 it makes one path of two
// `--require`s. So ours is added after that, as a worker starts, and the user's reach the worker as
// they would without us.
import childProcess from 'node:child_process'
import { fileURLToPath } from 'node:url'
import workerThreads from 'node:worker_threads'
import type { WorkerSettings } from './worker.js'

/** What the preload is told, in the variable `__NEXT_CHECKUP_BUILD`. */
interface Handover {
  settings: WorkerSettings
  /** As Next.js wrote them, to be put back. */
  nodeOptions?: string
}

/** Has each of Next's workers load the agent from now on. Returns a count of those that started. */
export function preloadInWorkers(settings: WorkerSettings, beforeFirst: () => void): () => number {
  const preload = fileURLToPath(new URL('preload.cjs', import.meta.url))
  const flag = `--require "${preload.replaceAll(/["\\]/g, '\\$&')}"`
  let started = 0

  function withPreload(argument: unknown): unknown {
    const env = (argument as { env?: NodeJS.ProcessEnv } | null | undefined)?.env
    if (!env?.IS_NEXT_WORKER) return argument
    if (started++ === 0) beforeFirst()
    const handover: Handover = { settings, nodeOptions: env.NODE_OPTIONS }
    return {
      ...(argument as object),
      env: {
        ...env,
        NODE_OPTIONS: `${env.NODE_OPTIONS ?? ''} ${flag}`,
        __NEXT_CHECKUP_BUILD: JSON.stringify(handover),
      },
    }
  }

  childProcess.fork = new Proxy(childProcess.fork, {
    apply: (fork, self, args: unknown[]) => Reflect.apply(fork, self, args.map(withPreload)),
  })
  workerThreads.Worker = new Proxy(workerThreads.Worker, {
    construct: (Worker, args: unknown[], target) =>
      Reflect.construct(Worker, args.map(withPreload), target) as object,
  })
  return () => started
}
