// The npm, pnpm, Yarn or Bun workspace around an app, as its files declare it. Nothing need be installed.
import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { messageOf } from '../text/format.js'
import { isObject } from '../validation/checks.js'
import { foldersFrom, readManifest } from './manifest.js'
import { readTextFile } from './text-file.js'

export interface Workspace {
  root: string
  /** Globs for the folders of its packages. One that starts with `!` leaves folders out. */
  patterns: string[]
  /** What may hold `catalog` and `catalogs`, the nearest first. */
  settings: Record<string, unknown>[]
  /** Its files that cannot be read. */
  problems: { file: string; message: string }[]
}

function readYaml(file: string): unknown {
  const text = readTextFile(file)?.text
  if (text === undefined) return undefined
  // Loaded here, because it takes as long as the scan of a small app.
  const { parseDocument } = createRequire(import.meta.url)('yaml') as typeof import('yaml')
  // With no schema, the version 16.10 is not taken for the number 16.1.
  const document = parseDocument(text.replace(/\r\n?/g, '\n'), { schema: 'failsafe', merge: true })
  const [error] = document.errors
  if (!error) return document.toJS()
  // The parser's own message quotes the file, which may hold a registry's token.
  const cause = error.code.toLowerCase().replaceAll('_', ' ')
  throw new Error(`${file} cannot be read: ${cause} at line ${error.linePos?.[0].line ?? 1}.`)
}

/** Without a workspace, `dir` is the root of one that has no packages. */
export function findWorkspace(dir: string): Workspace {
  const settings: Workspace['settings'] = []
  const problems: Workspace['problems'] = []
  const attempt = (file: string, read: (file: string) => unknown): Record<string, unknown> => {
    try {
      const value = read(file)
      return isObject(value) ? value : {}
    } catch (error) {
      problems.push({ file, message: messageOf(error) })
      return {}
    }
  }
  for (const root of foldersFrom(dir)) {
    const pnpm = attempt(join(root, 'pnpm-workspace.yaml'), readYaml)
    const yarn = attempt(join(root, '.yarnrc.yml'), readYaml)
    const manifest = attempt(join(root, 'package.json'), () => readManifest(root))
    const { workspaces } = manifest
    const nested = isObject(workspaces) && !Array.isArray(workspaces) ? workspaces : {}
    settings.push(pnpm, yarn, nested, manifest)
    const patterns = [pnpm.packages, nested.packages, workspaces].find(Array.isArray)
    if (patterns) return { root, patterns: patterns.map(String), settings, problems }
    // A submodule, which has a file of that name, may be a package of the repository around it.
    if (existsSync(join(root, '.git/HEAD'))) break
  }
  return { root: dir, patterns: [], settings, problems }
}

/** The range that `catalog:` or `catalog:NAME` stands for. Any other, or an unknown one, stays. */
export function fromCatalog({ settings }: Workspace, name: string, range: string): string {
  if (!range.startsWith('catalog:')) return range
  const chosen = range.slice('catalog:'.length).trim() || 'default'
  const ranges = settings
    .flatMap(({ catalog, catalogs }) => [
      chosen === 'default' && catalog,
      isObject(catalogs) && catalogs[chosen],
    ])
    .map((catalog) => isObject(catalog) && catalog[name])
  return ranges.find((one) => typeof one === 'string') ?? range
}
