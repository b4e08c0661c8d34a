// Turns timed loads into the names that the user knows: packages and the app's own files.
import type { App } from '../../model/app.js'
import type { Steps } from '../../model/steps.js'
import type { ColdStartRecord, HeaviestImport, ImportTime } from '../../model/timing-records.js'
import { path } from '../../platform/builtins.js'
import { unlessDamaged } from '../call-sites/source-maps/chunk-lines.js'
import { packageOf } from '../call-sites/sources.js'
import { findImport, findLazyImport, type Importer } from './importers.js'
import type { Load } from './imports.js'
import { sourcesOfModule } from './module-sources.js'

const MAX_IMPORTS = 10
const MIN_MS = 5
/** A bundled module has to be this slow, with what it imports, to be worth looking for in its chunk. */
const MIN_BUNDLED_MS = 20
const MAX_LOOKED_UP = 100
const LOADS_PER_STEP = 50

interface Identity {
  /** Bundlers merge modules into one function, so there may be several. The likeliest is first. */
  names: string[]
  /** The app's own files among them. */
  importers: Importer[]
  /** Its sources are not known, so it goes by the name of its chunk. */
  isBundle?: true
}

/** The import of the app's that a load is charged to, and the app's files that led to it. */
interface Charge {
  heaviest?: HeaviestImport
  /** Whatever loads below it is this package's own doing. */
  isPackage?: boolean
  importers: Importer[]
}

function nameOfFile(app: App, file: string): string {
  return packageOf(file) ?? path.relative(app.dir, file).replaceAll(path.sep, '/')
}

function* identifyBundled(app: App, { source, factory }: Load): Steps<Identity | undefined> {
  const module = yield* sourcesOfModule(app, source, factory)
  if (!module?.sources.length) return undefined
  const weights = new Map<string, number>()
  const importers: Importer[] = []
  for (const one of module.sources) {
    const name = one.file ?? one.package
    if (name && name !== 'next') weights.set(name, (weights.get(name) ?? 0) + (one.weight ?? 0))
    if (!one.file) continue
    importers.push({ file: one.file, imports: module.lines.importsOf(one) })
    yield
  }
  const names = [...weights]
    .sort((a, b) => b[1] - a[1])
    .filter(([, weight], index) => index === 0 || weight > 0)
    .map(([name]) => name)
  return { names: names.length > 0 ? names : ['next'], importers }
}

function* identify(app: App, load: Load, isLookedUp: boolean): Steps<Identity> {
  if (load.kind !== 'bundled') return { names: nameOfExternal(app, load), importers: [] }
  const found = isLookedUp ? yield* unlessDamaged(identifyBundled(app, load)) : undefined
  // A bundler's stand-in for an external package has no sources, and takes no time of its own.
  if (found || load.ms < MIN_BUNDLED_MS) return found ?? { names: [], importers: [] }
  return { names: [nameOfFile(app, load.source)], importers: [], isBundle: true }
}

function nameOfExternal(app: App, { kind, source }: Load): string[] {
  // Turbopack adds a hash to the name of an external package.
  if (kind === 'esm') return [packageOf(`node_modules/${source}`)!.replace(/-[\da-f]{16}$/, '')]
  return source.startsWith(app.distDir) && !packageOf(source) ? [] : [nameOfFile(app, source)]
}

/** The bundled modules that cost most, with all that they import. */
function worthLookingUp(loads: Load[]): Set<Load> {
  const totals = new Map<Load, number>()
  for (const load of loads) {
    for (let above: Load | undefined = load; above; above = above.parent)
      totals.set(above, (totals.get(above) ?? 0) + load.ms)
  }
  const slow = [...totals].filter(([{ kind }, ms]) => kind === 'bundled' && ms >= MIN_BUNDLED_MS)
  slow.sort((a, b) => b[1] - a[1])
  return new Set(slow.slice(0, MAX_LOOKED_UP).map(([load]) => load))
}

const othersOf = (names: string[]): string[] | undefined =>
  names.length > 1 ? names.slice(1, 6) : undefined

function addOwnTime(times: Map<string, ImportTime>, { kind, ms }: Load, names: string[]): void {
  const [name] = names
  if (name === undefined || (kind === 'bundled' && ms < MIN_BUNDLED_MS)) return
  const known = times.get(name) ?? { name, ms: 0, kind }
  if (ms > known.ms) Object.assign(known, { kind, mergedWith: othersOf(names) })
  known.ms += ms
  times.set(name, known)
}

/** The first `inRegister` loads are those of `register()`. */
export function* nameImports(
  app: App,
  loads: Load[],
  inRegister: number,
): Steps<Pick<ColdStartRecord, 'imports' | 'heaviest'>> {
  const lookedUp = worthLookingUp(loads)
  const ownTimes = new Map<string, ImportTime>()
  const totals = new Map<string, HeaviestImport>()
  const known = new Map<Load, Charge & Pick<Identity, 'names'>>()

  function charge({ names, importers: own, isBundle }: Identity, above: Charge): Charge {
    const [name] = names
    const importers = own.length > 0 ? [...own, ...above.importers] : above.importers
    if (above.isPackage && own.length === 0) return above
    if (name === undefined || name === 'next') return { importers }
    const heaviest = totals.get(name) ?? { name, ms: 0, mergedWith: othersOf(names), isBundle }
    totals.set(name, heaviest)
    if (!heaviest.location) Object.assign(heaviest, findImport(name, importers))
    return { heaviest, isPackage: own.length === 0 && !isBundle, importers }
  }

  function* follow(load: Load): Steps<Charge & Pick<Identity, 'names'>> {
    let found = known.get(load)
    if (found) return found
    const above = load.parent ? yield* follow(load.parent) : { importers: [] }
    const identity = yield* identify(app, load, lookedUp.has(load))
    known.set(load, (found = { ...charge(identity, above), names: identity.names }))
    return found
  }

  for (const [index, load] of loads.entries()) {
    const { heaviest, names } = yield* follow(load)
    if (heaviest) heaviest.ms += load.ms
    if (heaviest && index < inRegister)
      heaviest.inRegisterMs = (heaviest.inRegisterMs ?? 0) + load.ms
    addOwnTime(ownTimes, load, names)
    if (index % LOADS_PER_STEP === 0) yield
  }
  const slowestFirst = <Time extends { ms: number }>(times: Map<string, Time>): Time[] =>
    [...times.values()].filter(({ ms }) => ms >= MIN_MS).sort((a, b) => b.ms - a.ms)
  const [heaviest] = slowestFirst(totals)
  if (heaviest && !heaviest.location && heaviest.ms >= MIN_BUNDLED_MS) {
    const chunks = loads.flatMap(({ kind, source }) => (kind === 'bundled' ? source : []))
    Object.assign(
      heaviest,
      yield* unlessDamaged(findLazyImport(app, heaviest.name, new Set(chunks))),
    )
  }
  return { imports: slowestFirst(ownTimes).slice(0, MAX_IMPORTS), heaviest }
}
