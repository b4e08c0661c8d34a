import { Module } from '../../platform/builtins.js'
import { guarded } from '../../platform/notices.js'

interface Loader {
  _cache: Record<string, NodeJS.Module>
  prototype: { load(this: NodeJS.Module, file: string): void }
}

const loader = Module as unknown as Loader
/** The end of a path, or an expression for one. */
type FileTest = string | RegExp

const watchers: { file: FileTest; patch(module: NodeJS.Module): void }[] = []

const isWindows = process.platform === 'win32'

function matches(test: FileTest, file: string): boolean {
  const portable = isWindows ? file.replaceAll('\\', '/') : file
  return typeof test === 'string' ? portable.endsWith(test) : test.test(portable)
}

/** The files of the CommonJS modules that match, as far as they have been loaded. */
export function loadedFiles(file: FileTest): string[] {
  return Object.keys(loader._cache).filter((name) => matches(file, name))
}

export function loadedExports(file: string): unknown {
  return loader._cache[file]?.exports
}

/** Puts `around` around the loading of every CommonJS module. It must call `load`. */
export function aroundLoad(
  around: (module: NodeJS.Module, file: string, load: () => void) => void,
): void {
  const { load } = loader.prototype
  loader.prototype.load = function (file) {
    around(this, file, () => load.call(this, file))
  }
}

/**
 * Calls `patch` with each CommonJS module whose path matches, loaded already or later, through
 * `require` or `import`. Paths, unlike names, survive Turbopack's `pg-<hash>` aliases and pnpm.
 */
export function whenLoaded(
  part: string,
  file: FileTest,
  patch: (module: NodeJS.Module) => void,
): void {
  if (watchers.length === 0) {
    aroundLoad((module, name, load) => {
      load()
      for (const watcher of watchers) if (matches(watcher.file, name)) watcher.patch(module)
    })
  }
  const watcher = { file, patch: guarded(part, patch) }
  watchers.push(watcher)
  for (const name of loadedFiles(file)) {
    const module = loader._cache[name]
    if (module?.loaded) watcher.patch(module)
  }
}

/** Replaces a method with a wrapper around it. Returns false if there is no such method. */
export function wrapMethod<Target extends object, Name extends keyof Target>(
  target: Target | undefined,
  name: Name,
  wrap: (original: NonNullable<Target[Name]>) => Target[Name],
): boolean {
  const original = target?.[name]
  if (!target || typeof original !== 'function') return false
  Object.defineProperty(target, name, { value: wrap(original), configurable: true, writable: true })
  return true
}

/** Calls `action` before the first call of any of these methods. */
export function whenCalled(
  part: string,
  prototype: object | undefined,
  names: string[],
  action: () => void,
): void {
  let pending: (() => void) | undefined = guarded(part, action)
  for (const name of names) {
    wrapMethod(prototype as Record<string, (...args: unknown[]) => unknown>, name, (method) => {
      return function (this: unknown, ...args) {
        const first = pending
        pending = undefined
        first?.()
        return method.apply(this, args)
      }
    })
  }
}
