// What a package's tsconfig.json or jsconfig.json says of imports and of its build.
import { readFileSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
import { createPathsMatcher } from 'get-tsconfig'
import { resolveExports, type PathConditions } from 'resolve-pkg-maps'
import { parseJson } from '../../../text/json.js'
import { messageOf } from '../../../text/format.js'
import { isObject } from '../../../validation/checks.js'
import { InputError } from '../../command.js'
import { installedAt } from '../../manifest.js'
import { encodingHint, type Disk } from '../disk.js'
import { splitSpecifier, type Packages } from './packages.js'

const COMMENTS_ONLY = /^(?:\s|\/\/.*(?:[\r\n]|$)|\/\*(?:[^*]|\*(?!\/))*\*\/)*$/

/** Folders are absolute. */
interface Options {
  baseUrl?: string
  rootDir?: string
  outDir?: string
  paths?: { patterns: Record<string, string[]>; dir: string }
}

export interface Tsconfig extends Pick<Options, 'rootDir' | 'outDir'> {
  /** The absolute paths that a specifier may stand for. */
  aliases(specifier: string): string[]
  /** Whether one of `paths` is written for it, other than `*`. */
  claims(specifier: string): boolean
  /** Whether its aliases come from a base that is found only through the workspace. */
  needsWorkspace: boolean
}

export const NO_TSCONFIG: Tsconfig = {
  aliases: () => [],
  claims: () => false,
  needsWorkspace: false,
}

/**
 * Throws if it or a base does not parse. The library's own reader takes only UTF-8, passes over
 * syntax errors, and fails where a base is not installed.
 */
export function readTsconfig(dir: string, disk: Disk, packages: Packages): Tsconfig {
  const chosen = ['tsconfig.json', 'jsconfig.json'].find((name) => disk.isFile(dir, name))
  if (!chosen) return NO_TSCONFIG
  const start = join(dir, chosen)
  let hasUninstalledBase = false

  function baseAt(from: string, specifier: string): string | undefined {
    const first = (...paths: string[]): string | undefined =>
      paths
        .flatMap((path) => [path, `${path}.json`, join(path, 'tsconfig.json')])
        .find((path) => disk.isFile(dirname(path), basename(path)))
    if (/^[./]/.test(specifier)) return first(resolve(from, specifier))
    const [name, rest] = splitSpecifier(specifier)
    const found = packages.find(dir, name)
    const installed = installedAt(from, name)
    hasUninstalledBase ||= !installed
    const home = typeof found === 'object' ? found.dir : installed
    if (!home) return undefined
    let exported: string[] = []
    try {
      exported = resolveExports(disk.manifest(home).exports as PathConditions, rest, ['require'])
    } catch {
      // Most such packages have no `exports`.
    }
    return first(...[...exported, rest].map((path) => join(home, path)))
  }

  function optionsIn(file: string, below: string[]): Options {
    const text = disk.text(file) ?? ''
    let config: unknown
    try {
      config = COMMENTS_ONLY.test(text) ? {} : parseJson(text)
      if (!isObject(config)) throw new Error('it must hold an object')
    } catch (error) {
      const cause = messageOf(error) + encodingHint(readFileSync(file))
      throw new InputError(`${disk.nameOf(file)} does not parse: ${cause}.`)
    }
    const options: Options = {}
    for (const specifier of [config.extends].flat()) {
      const base = typeof specifier === 'string' && baseAt(dirname(file), specifier)
      if (base && !below.includes(base)) Object.assign(options, optionsIn(base, [...below, base]))
    }
    const own = isObject(config.compilerOptions) ? config.compilerOptions : {}
    const expanded = (path: unknown): string => String(path).replace('${configDir}', () => dir)
    for (const key of ['baseUrl', 'rootDir', 'outDir'] as const) {
      if (typeof own[key] === 'string') options[key] = resolve(dirname(file), expanded(own[key]))
    }
    if (isObject(own.paths)) {
      const entries = Object.entries(own.paths).map(([key, to]) => [key, [to].flat().map(expanded)])
      options.paths = { patterns: Object.fromEntries(entries), dir: dirname(file) }
      if (file === start) hasUninstalledBase = false
    }
    return options
  }

  const { baseUrl, paths, rootDir, outDir } = optionsIn(start, [start])
  const matcherOf = (patterns: Record<string, string[]>, base?: string): Tsconfig['aliases'] => {
    const entries = Object.entries(patterns).map(([key, targets]) => [
      key,
      targets.map((target) => resolve(baseUrl ?? paths!.dir, target)),
    ])
    const compilerOptions = { baseUrl: base, paths: Object.fromEntries(entries) }
    const create = (): ReturnType<typeof createPathsMatcher> =>
      createPathsMatcher({ path: start, config: { compilerOptions } })
    return disk.attempt(start, create) ?? NO_TSCONFIG.aliases
  }
  const { '*': _any, ...named } = paths?.patterns ?? {}
  const claimed = matcherOf(named)
  return {
    rootDir,
    outDir,
    aliases: matcherOf(paths?.patterns ?? {}, baseUrl),
    claims: (specifier) => claimed(specifier).length > 0,
    needsWorkspace: hasUninstalledBase,
  }
}
