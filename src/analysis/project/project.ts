// What the rules of `scan` know of an app.
import { UNKNOWN } from '../../model/unknown.js'
import type { LaunchApp } from '../launch-config/index.js'
import { readNextConfig, type NextConfig } from './next-config.js'
import { findEntries, type Entry } from './routes.js'
import type { SourceFile } from './source-file.js'

const APP_CODE = /^(src\/)?(app|lib|components|server|utils|actions)\//
/** Tests, seeds and scripts, unless the app imports them. */
export const NOT_SERVED =
  /(^|[/._-])(tests?|spec|stories|mocks?|fixtures?|e2e|seeds?|scripts?|migrat\w+|workers?|cli)([/._-]|$)/i

export type Side = 'server' | 'client'

/** A file that is no module, such as vercel.json. */
export interface TextFile {
  path: string
  text: string
}

export interface ProjectInput {
  /** Linked by their imports. Those of workspace packages have paths such as `../../packages/db/index.ts`. */
  files: SourceFile[]
  /** The installed major version of Next.js, or the one that package.json asks for. */
  nextMajor: number | undefined
  dependencies: string[]
  packageJson?: TextFile
  vercel?: TextFile
  launch?: TextFile & { app: LaunchApp }
  /** Whether there is an `api` folder of Vercel's own functions. */
  hasFunctions?: boolean
}

export interface Project extends ProjectInput {
  config: NextConfig
  entries: Entry[]
  entryOf(file: SourceFile): Entry | undefined
  /** The modules that Next.js serves: no test and no script. */
  served: Set<SourceFile>
  /** The modules that the App Router bundles for each side. */
  sides: Record<Side, Set<SourceFile>>
  proxy: SourceFile | undefined
}

/** `roots` and all that they import, as far as `enters` allows. */
export function reachedFrom(
  roots: SourceFile[],
  enters = (_file: SourceFile): boolean => true,
): Set<SourceFile> {
  const reached = new Set(roots.filter(enters))
  for (const file of reached) {
    for (const target of file.imports.values()) if (enters(target)) reached.add(target)
  }
  return reached
}

export function createProject(input: ProjectInput): Project {
  const { files } = input
  const config = readNextConfig(files.find(({ path }) => /^next\.config\.\w+$/.test(path)))
  const chosen = config.get('pageExtensions')
  const extensions =
    Array.isArray(chosen) && !chosen.includes(UNKNOWN)
      ? chosen.map(String)
      : ['tsx', 'ts', 'jsx', 'js']
  const entries = findEntries(files, extensions)
  const byFile = new Map(entries.map((entry) => [entry.file, entry]))

  const inApp = entries.filter(({ router }) => router === 'app').map(({ file }) => file)
  const bundled = [...reachedFrom(inApp)]
  // What nobody imports yet, in a place for the app's code, is about to be used.
  const waiting = files.filter(
    ({ path, importers }) =>
      importers.length === 0 && APP_CODE.test(path) && !NOT_SERVED.test(path),
  )
  return {
    ...input,
    config,
    entries,
    entryOf: (file) => byFile.get(file),
    served: reachedFrom([...byFile.keys(), ...waiting]),
    sides: {
      server: reachedFrom(
        [...inApp, ...bundled.filter((file) => file.directive === 'server')],
        (file) => file.directive !== 'client',
      ),
      client: reachedFrom(
        [...bundled, ...waiting].filter((file) => file.directive === 'client'),
        (file) => file.directive !== 'server',
      ),
    },
    proxy: entries.find(({ kind }) => kind === 'proxy' || kind === 'middleware')?.file,
  }
}

/** The App Router's files of one kind in the folder of `entry` and above it, outermost first. */
export function entriesAbove(project: Project, entry: Entry, kind: string): Entry[] {
  const parts = entry.folder.split('/').filter(Boolean)
  const folders = ['', ...parts.map((_, index) => parts.slice(0, index + 1).join('/'))]
  return folders.flatMap((folder) => indexOf(project).get(`${folder}/${kind}`) ?? [])
}

const indexes = new WeakMap<Project, Map<string, Entry>>()

function indexOf(project: Project): Map<string, Entry> {
  const inApp = (): Entry[] => project.entries.filter(({ router }) => router === 'app')
  if (!indexes.has(project))
    indexes.set(project, new Map(inApp().map((entry) => [`${entry.folder}/${entry.kind}`, entry])))
  return indexes.get(project)!
}
