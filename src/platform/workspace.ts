// Where an app's own code lies outside its folder.
import { fs, path } from './builtins.js'

const MAX_LINKED = 200
const ROOT_FILES = ['pnpm-workspace.yaml', 'lerna.json', 'nx.json', 'rush.json']

/** All paths are real ones. */
export interface Workspace {
  /** The folder that declares the workspace, if the app is in one. */
  root?: string
  /** The folders of the dependencies that are linked and not installed, and of theirs in turn. */
  linked: string[]
}

interface Manifest {
  workspaces?: unknown
  dependencies?: object
  devDependencies?: object
}

function manifestOf(folder: string): Manifest {
  try {
    const text = fs.readFileSync(path.join(folder, 'package.json'), 'utf8')
    return (JSON.parse(text.trim()) as Manifest | null) ?? {}
  } catch {
    return {}
  }
}

function realPathOf(file: string): string | undefined {
  return fs.existsSync(file) ? fs.realpathSync(file) : undefined
}

/** `folder` and those above it, without the file system's root. */
function* upwardsFrom(folder: string): Generator<string> {
  for (let at = folder; at !== path.dirname(at); at = path.dirname(at)) yield at
}

/** A stray manifest above the repository, or in the home folder, is not the app's. */
function rootOf(appDir: string): string | undefined {
  const { HOME, USERPROFILE } = process.env
  const home = realPathOf(HOME ?? USERPROFILE ?? '')
  for (const folder of upwardsFrom(appDir)) {
    if (folder === home) break
    const has = (name: string): boolean => fs.existsSync(path.join(folder, name))
    if (ROOT_FILES.some(has) || manifestOf(folder).workspaces) return folder
    if (has('.git')) break
  }
  return undefined
}

function linkTargetOf(name: string, from: string): string | undefined {
  for (const folder of upwardsFrom(from)) {
    const real = realPathOf(path.join(folder, 'node_modules', name))
    // pnpm links what it installs too, but into a node_modules of its own.
    if (real) return real.split(path.sep).includes('node_modules') ? undefined : real
  }
  return undefined
}

function linkedFrom(appDir: string): string[] {
  const folders = new Set([appDir])
  for (const folder of folders) {
    const { dependencies, devDependencies } = manifestOf(folder)
    for (const name of Object.keys({
      ...dependencies,
      ...(folder === appDir && devDependencies),
    })) {
      const target = name === 'next-checkup' ? undefined : linkTargetOf(name, folder)
      if (target && folders.size <= MAX_LINKED) folders.add(target)
    }
  }
  return [...folders].slice(1)
}

let last: { appDir: string; workspace: Workspace } | undefined

/** It goes by the app's own files alone, never by a path that a journal names. */
export function workspaceAround(appDir: string): Workspace {
  if (last?.appDir !== appDir) {
    const real = realPathOf(appDir) ?? appDir
    const root = rootOf(real)
    const workspace = { root: root === real ? undefined : root, linked: linkedFrom(real) }
    last = { appDir, workspace }
  }
  return last.workspace
}
