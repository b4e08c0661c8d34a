// Finds the source file that an import means. A bundler's resolver wants packages installed and
// built, and their manifests in UTF-8, so libraries do only the matching of aliases and maps here.
import { isBuiltin } from 'node:module'
import { basename, dirname, join, relative, resolve, sep } from 'node:path'
import { resolveExports, resolveImports } from 'resolve-pkg-maps'
import type { PathConditions, PathConditionsMap } from 'resolve-pkg-maps'
import { messageOf } from '../../../text/format.js'
import { foldersFrom } from '../../manifest.js'
import type { Workspace } from '../../workspace.js'
import type { Disk } from '../disk.js'
import { Packages, splitSpecifier } from './packages.js'
import { NO_TSCONFIG, readTsconfig, type Tsconfig } from './tsconfig.js'

const CODE = /\.[cm]?[jt]sx?$/
const TYPESCRIPT = /(?<!\.d)\.[cm]?tsx?$/
const ENDING = /(\.d)?\.[cm]?[jt]sx?$/
const ENDINGS = [
  ...['ts', 'tsx', 'js', 'jsx', 'mjs', 'mts', 'cjs', 'cts'].map((end) => `.${end}`),
  '.d.ts',
  '.json',
]
const ASSET = /\.(s?css|sass|less|json|mdx?|svg|png|jpe?g|gif|webp|avif|ico|woff2?|wasm)$/
const PACKAGE_NAME = /^(@[\w.-]+\/)?\w[\w.-]*$/
/** What a build writes to, with the folder that it may have for each module format. */
const OUTPUT = /^(dist|build|out|lib|esm|cjs)[\\/]((esm?|cjs|mjs|types)[\\/])?/
const SURE_OUTPUT = /^(dist|build|out)[\\/]/
/** The server's, tried in turn. `types` often names the source where the others name a build. */
const CONDITIONS = [
  ['source', 'development', 'react-server', 'node', 'import', 'module'],
  ['node', 'import'],
  ['node', 'require'],
  ['types'],
  ['browser', 'import'],
]

export type Resolution =
  /** `isMapped`: it takes the workspace or a package.json to find it. */
  | { path: string; isMapped?: boolean }
  | { reason: string }
  /** A dependency, or something that is no code. */
  | undefined

const NO_FILE: Resolution = { reason: 'no such file' }

function targetsOf(match: (conditions: string[]) => string[]): string[] {
  return CONDITIONS.flatMap((conditions) => {
    try {
      return match(conditions)
    } catch {
      // The map has no entry for it under these conditions.
      return []
    }
  })
}

export class Resolver {
  private readonly packages: Packages
  private readonly configs = new Map<string, Tsconfig>()
  private readonly homes = new Map<string, string>()
  private readonly prebuilt = new Set<string>()
  private readonly resolved = new Map<string, Resolution>()

  /** Throws if the app's own tsconfig.json does not parse. */
  constructor(
    workspace: Workspace,
    private readonly disk: Disk,
  ) {
    this.packages = new Packages(workspace, disk)
    this.configs.set(disk.appDir, readTsconfig(disk.appDir, disk, this.packages))
  }

  /** `dir` is the folder of the importing file. */
  resolve(dir: string, specifier: string): Resolution {
    // A query, as in `?raw`, hands the file to a loader.
    if (ASSET.test(specifier) || specifier.includes('?')) return undefined
    const isPath = /^(\.\.?(\/|$)|\/)/.test(specifier)
    const from = isPath ? dir : this.homeOf(dir)
    const key = `${from}\0${specifier}`
    if (this.resolved.has(key)) return this.resolved.get(key)
    const found = isPath
      ? (this.fileAt(resolve(dir, specifier), /(^|\/)\.*$/.test(specifier)) ?? NO_FILE)
      : this.byName(from, specifier)
    const path = found && 'path' in found ? found.path : undefined
    const isForeign = path && (!CODE.test(path) || /\.d\.[cm]?ts$/.test(path))
    const result = isForeign ? undefined : found
    this.resolved.set(key, result)
    return result
  }

  /** Whether the file is of a package whose build, and not its source, has been imported. */
  isPrebuilt(path: string): boolean {
    const home = this.prebuilt.size > 0 && this.homeOf(dirname(path))
    return home !== false && home !== this.disk.appDir && this.prebuilt.has(home)
  }

  /** The folder of the package that holds `dir`. */
  private homeOf(dir: string): string {
    const { disk } = this
    if (!this.homes.has(dir)) {
      const isHome = (folder: string): boolean =>
        folder === disk.appDir ||
        (disk.list(folder).has('package.json') && disk.manifest(folder).name !== undefined)
      let home = disk.appDir
      for (const folder of foldersFrom(dir)) {
        if (!isHome(folder)) continue
        home = folder
        break
      }
      this.homes.set(dir, home)
    }
    return this.homes.get(dir)!
  }

  private configOf(home: string): Tsconfig {
    if (!this.configs.has(home)) {
      try {
        this.configs.set(home, readTsconfig(home, this.disk, this.packages))
      } catch (error) {
        this.configs.set(home, NO_TSCONFIG)
        this.disk.problems.add(messageOf(error))
      }
    }
    return this.configs.get(home)!
  }

  private fileAt(path: string, isFolder = false): { path: string } | undefined {
    const { disk } = this
    const [dir, name] = [dirname(path), basename(path)]
    const entry = disk.list(dir).get(name)
    if (!isFolder && entry && !name.endsWith('.d.ts') && disk.isFile(dir, name)) return { path }
    // TypeScript lets `./a.js` stand for `a.ts`.
    const stem = name.replace(ENDING, '')
    for (const ending of ENDINGS) {
      if (!isFolder && disk.isFile(dir, stem + ending)) return { path: join(dir, stem + ending) }
      if (entry && disk.isFile(path, `index${ending}`))
        return { path: join(path, `index${ending}`) }
    }
    return undefined
  }

  private byName(home: string, specifier: string): Resolution {
    if (isBuiltin(specifier) || /^\w+:/.test(specifier)) return undefined
    const { appDir } = this.disk
    const [own, app] = [this.configOf(home), this.configOf(appDir)]
    // Next.js applies the app's aliases to the packages that it compiles.
    const config = !own.claims(specifier) && app.claims(specifier) ? app : own
    for (const path of config.aliases(specifier)) {
      if (path.includes(`node_modules${sep}`)) continue
      const file = this.fileAt(path)
      if (file) return { ...file, isMapped: config.needsWorkspace }
    }
    if (specifier.startsWith('#')) return this.byImportsMap(home, specifier)

    const [name, rest] = splitSpecifier(specifier)
    const found = PACKAGE_NAME.test(name) ? this.packages.find(home, name) : 'unknown'
    if (typeof found === 'object') return this.inPackage(found.dir, rest)
    if (found === 'dependency') return undefined
    if (found === 'missing') return { reason: 'the workspace has no such package' }
    if (config.claims(specifier)) return NO_FILE
    // Anything else is likely a dependency of a dependency, which is not installed yet.
    const top = specifier.replace(/^@|\/.*/g, '')
    const isLocal = [home, join(home, 'src')].some((dir) => this.disk.list(dir).has(top))
    const isAlias = !PACKAGE_NAME.test(name) || (isLocal && specifier.includes('/'))
    return isAlias ? { reason: 'no alias or dependency has that name' } : undefined
  }

  private byImportsMap(home: string, specifier: string): Resolution {
    const imports = this.disk.manifest(home).imports as PathConditionsMap
    const targets = targetsOf((conditions) => resolveImports(imports, specifier, conditions))
    const [first] = targets
    if (!first) return { reason: 'package.json has no such entry in "imports"' }
    const found = /^[.#]/.test(first) ? this.sourceOf(home, targets) : this.byName(home, first)
    return found && { ...found, isMapped: true }
  }

  private inPackage(dir: string, subpath: string): Resolution {
    const { exports, source, module, main, types } = this.disk.manifest(dir)
    const mains = [source, module, main, types, 'index', 'src/index']
    const targets = exports
      ? targetsOf((conditions) => resolveExports(exports as PathConditions, subpath, conditions))
      : subpath
        ? [subpath, `src/${subpath}`]
        : mains.filter((target) => typeof target === 'string')
    if (targets.length === 0) return { reason: 'its package does not export it' }
    const found = this.sourceOf(dir, targets)
    const isTypes = (target: string): boolean => /\.d\.[cm]?ts$/.test(target)
    const hasCode = exports
      ? !targets.every(isTypes)
      : [module, main].some((one) => typeof one === 'string' && !isTypes(one))
    if (hasCode && found && 'path' in found && isTypes(found.path))
      return { reason: 'only its types were found' }
    return found && { ...found, isMapped: true }
  }

  /** The first of a package's `targets` that is source, or else the source that it is built from. */
  private sourceOf(dir: string, targets: string[]): Resolution {
    const { outDir, rootDir } = this.configOf(dir)
    const out = outDir && outDir !== dir ? relative(dir, outDir) + sep : undefined
    let failure = NO_FILE
    for (const target of new Set(targets)) {
      if (ASSET.test(target)) return undefined
      const named = relative(dir, resolve(dir, target))
      // Bundlers take a build's folder, as in `"exports": "./dist"`, for its index.
      const isOutput = [out, OUTPUT.exec(named + sep)?.[0]].includes(named + sep)
      const isFile = ENDINGS.some((ending) => this.disk.isFile(dir, named + ending))
      const path = isOutput && !isFile ? join(named, 'index') : named
      const prefixes = [out && path.startsWith(out) && out, OUTPUT.exec(path)?.[0]]
      const sources = prefixes.flatMap((prefix) => {
        if (!prefix) return []
        const stem = path.slice(prefix.length).replace(ENDING, '')
        return [rootDir ?? [], join(dir, 'src'), dir].flat().map((root) => join(root, stem))
      })
      // `lib` holds source as often as it holds a build.
      const isBuilt = Boolean(prefixes[0]) || SURE_OUTPUT.test(path)
      if (isBuilt) failure = { reason: 'it names a build, whose source was not found' }
      const own = isBuilt ? undefined : this.fileAt(join(dir, path))
      if (own && TYPESCRIPT.test(own.path)) return own
      for (const source of sources) {
        const found = this.fileAt(source)
        if (!found || (own && !TYPESCRIPT.test(found.path))) continue
        this.prebuilt.add(dir)
        return found
      }
      if (own) return own
    }
    return failure
  }
}
