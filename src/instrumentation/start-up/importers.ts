// Which line of the app imports a package, or one of its own files.
import type { App } from '../../model/app.js'
import type { Steps } from '../../model/steps.js'
import type { HeaviestImport } from '../../model/timing-records.js'
import { path } from '../../platform/builtins.js'
import { linesOf } from '../call-sites/source-maps/chunk-lines.js'
import type { Import } from '../call-sites/source-maps/source-traits.js'

export interface Importer {
  /** Relative to the app. */
  file: string
  imports: Import[]
}

type Found = Pick<HeaviestImport, 'location' | 'isLazy'>

const stemOf = (file: string): string => file.replace(/(\/index)?(\.[cm]?[jt]sx?)?$/, '')

/** Specifiers are not resolved, so some can only be likely to mean the package or file `name`. */
function fitOf(name: string, specifier: string, from: string): 'sure' | 'likely' | undefined {
  if (specifier === name || specifier.startsWith(`${name}/`)) return 'sure'
  const stem = stemOf(name)
  if (specifier.startsWith('.'))
    return stemOf(path.posix.join(from, '..', specifier)) === stem ? 'sure' : undefined
  if (stem === name) return undefined

  const [, alias = '', rest = specifier] = /^([@~#$][\w-]*)\/(.+)/.exec(specifier) ?? []
  // `@/lib/db` stands for some folder above the file. `@acme/db` may, or may be a package.
  if (`/${stem}`.endsWith(`/${stemOf(rest)}`)) return alias.length === 1 ? 'sure' : 'likely'
  const isInWorkspace = name.startsWith('../') && name.includes(`/${rest.split('/')[0]}/`)
  return isInWorkspace ? 'likely' : undefined
}

/** `importers` are the files that were loading at the time, nearest first. */
export function findImport(name: string, importers: Importer[]): Found | undefined {
  for (const fit of ['sure', 'likely']) {
    const found = importers.flatMap(({ file, imports }) =>
      imports
        .filter(({ specifier }) => fitOf(name, specifier, file) === fit)
        .map(({ line, column, isLazy }) => ({ location: { file, line, column }, isLazy })),
    )
    if (found.length > 0) return found.find(({ isLazy }) => !isLazy) ?? found[0]
  }
  return undefined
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
