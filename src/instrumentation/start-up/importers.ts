// Which line of the app imports a package, or one of its own files.
import type { App } from '../../model/app.js'
import type { Steps } from '../../model/steps.js'
import type { HeaviestImport } from '../../model/timing-records.js'
import { path } from '../../platform/builtins.js'
import { linesOf } from '../locations/chunk-lines.js'
import type { Import } from '../locations/source-traits.js'

export interface Importer {
  /** Relative to the app. */
  file: string
  imports: Import[]
}

type Found = Pick<HeaviestImport, 'location' | 'isLazy'>

const stemOf = (file: string): string => file.replace(/(\/index)?(\.[cm]?[jt]sx?)?$/, '')

function isImportOf(name: string, specifier: string, from: string): boolean {
  if (specifier === name || specifier.startsWith(`${name}/`)) return true
  if (specifier.startsWith('.'))
    return stemOf(path.posix.join(from, '..', specifier)) === stemOf(name)
  // An alias, such as `@/lib/db`, stands for some folder above the file.
  const aliased = /^[@~#$][\w-]*\/(.+)/.exec(specifier)?.[1]
  return (
    name.includes('.') && Boolean(aliased) && `/${stemOf(name)}`.endsWith(`/${stemOf(aliased!)}`)
  )
}

/** `importers` are the files that were loading at the time, nearest first. */
export function findImport(name: string, importers: Importer[]): Found | undefined {
  const found = importers.flatMap(({ file, imports }) =>
    imports
      .filter(({ specifier }) => isImportOf(name, specifier, file))
      .map(({ line, column, isLazy }) => ({ location: { file, line, column }, isLazy })),
  )
  return found.find(({ isLazy }) => !isLazy) ?? found[0]
}

/** What an `import()` loads comes later, when the file that asked is no longer loading. */
export function* findLazyImport(
  app: App,
  name: string,
  chunks: Set<string>,
): Steps<Found | undefined> {
  for (const chunk of chunks) {
    const lines = yield* linesOf(app, chunk)
    for (const source of lines?.ownSources() ?? []) {
      const found = findImport(name, [{ file: source.file!, imports: lines!.importsOf(source) }])
      if (found?.isLazy) return found
      yield
    }
  }
  return undefined
}
