// Times each module as it loads: from disk, from a bundler's chunk, or as an external ES module.
import type { App } from '../../model/app.js'
import type { ImportTime } from '../../model/timing-records.js'
import { idleNow, now } from '../../platform/clock.js'
import { guarded } from '../../platform/notices.js'
import { aroundLoad, whenLoaded, wrapMethod } from '../patching/modules.js'

const PART = 'Timing imports'

type Factory = (this: unknown, ...args: unknown[]) => unknown
type AsyncBody = (
  dependencies: (modules: unknown) => unknown,
  done: (error?: unknown) => void,
) => unknown

/** What Turbopack gives to a module's factory. */
interface Context {
  /** Runs the body of a module that awaits. */
  a?(body: AsyncBody, ...rest: unknown[]): unknown
  /** Imports an external ES module. */
  y?(id: string): Promise<unknown>
}

export interface Load {
  kind: ImportTime['kind']
  /** A file, or the name under which an ES module was imported. */
  source: string
  /** The code of a bundled module, whose source is its chunk. */
  factory?: Factory
  /** Without the time of other loads. */
  ms: number
  /** The load that asked for it. */
  parent: Load | undefined
}

const busyNow = (): number => now() - idleNow()

/** `collector` gives the list to add to, or `undefined` while nobody cares. */
export function watchImports(app: App, collector: () => Load[] | undefined): void {
  /** All the time that has been given to a load. What a load does not take from it is its own. */
  let attributed = 0
  let running: Load | undefined

  /** Starts a stopwatch, and returns what stops it. */
  function start(load: Load, clock = now): () => void {
    const loads = collector()
    const offset = clock() - attributed
    return () => {
      if (!loads) return
      load.ms = Math.max(0, clock() - attributed - offset)
      attributed += load.ms
      loads.push(load)
    }
  }

  function during<Result>(load: Load, run: () => Result): Result {
    const stop = start(load)
    running = load
    try {
      return run()
    } finally {
      running = load.parent
      stop()
    }
  }

  /** Several may be under way at once. Each is charged the work that ends with its own promise. */
  function timeImport(id: string, pending: Promise<unknown>, parent: Load): void {
    const stop = start({ kind: 'esm', source: id, ms: 0, parent }, busyNow)
    pending.then(stop, stop)
  }

  /** A module that imports an ES module runs its own code only after that has loaded. */
  function timeAsyncBody(load: Load, body: AsyncBody): AsyncBody {
    let stop: (() => void) | undefined
    return (dependencies, done) =>
      body(
        (modules) => {
          const waiting = dependencies(modules)
          if (waiting instanceof Promise)
            void waiting.then(
              () => (stop = start({ ...load })),
              () => {},
            )
          return waiting
        },
        (error) => {
          stop?.()
          done(error)
        },
      )
  }

  function followContext(context: Context, load: Load): void {
    const { a, y } = context
    if (a) context.a = (body, ...rest) => a.call(context, timeAsyncBody(load, body), ...rest)
    if (!y) return
    context.y = (id) => {
      const pending = y.call(context, id)
      timeImport(id, pending, load)
      return pending
    }
  }

  function timed(source: string, factory: Factory, isTurbopack: boolean): Factory {
    return function (...args) {
      if (!collector()) return factory.apply(this, args)
      const load: Load = { kind: 'bundled', source, factory, ms: 0, parent: running }
      if (isTurbopack) followContext(args[0] as Context, load)
      try {
        return during(load, () => factory.apply(this, args))
      } finally {
        // webpack's stand-in for an external ES module: `module.exports = import('name')`.
        const { exports } = args[0] as { exports?: unknown }
        const id =
          !isTurbopack &&
          exports instanceof Promise &&
          /^.{0,40}=import\("([^"]+)"\)/.exec(String(factory))?.[1]
        if (id) timeImport(id, exports as Promise<unknown>, load)
      }
    }
  }

  /** Turbopack's chunk is a list of ids and factories; webpack's has them under `modules`. */
  const wrapFactories = guarded(PART, (file: string, chunk: unknown) => {
    const isTurbopack = Array.isArray(chunk)
    const factories = (isTurbopack ? chunk : (chunk as { modules?: unknown } | null)?.modules) as
      Record<string, unknown> | undefined
    for (const key in factories) {
      const factory = factories[key]
      if (typeof factory === 'function')
        factories[key] = timed(file, factory as Factory, isTurbopack)
      else if (Array.isArray(factory)) wrapFactories(file, factory)
    }
  }) as (file: string, chunk: unknown) => void

  aroundLoad((module, file, load) => {
    during({ kind: 'cjs', source: file, ms: 0, parent: running }, load)
    if (file.startsWith(app.distDir) && /[\\/]chunks[\\/].*\.js$/.test(file))
      wrapFactories(file, module.exports)
  })
  // A webpack entry hands its own modules to the runtime while it loads.
  whenLoaded(PART, '/server/webpack-runtime.js', ({ exports }) =>
    wrapMethod(exports as { C(chunk: unknown): unknown }, 'C', (install) => (chunk) => {
      wrapFactories(running?.source ?? '', chunk)
      return install(chunk)
    }),
  )
}
