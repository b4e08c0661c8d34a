// Finds the Next.js app that `init` or `scan` was pointed at.
import { existsSync, readdirSync, statSync } from 'node:fs'
import { join, relative, resolve, sep } from 'node:path'
import type { LaunchApp } from '../analysis/launch-config/index.js'
import { bundlerOf, devCommandOf, wordsOf } from '../analysis/launch-config/dev-command.js'
import { InputError } from './command.js'
import { foldersFrom, installedAt, rangeIn, readManifest, type Manifest } from './manifest.js'
import { findWorkspace, fromCatalog } from './workspace.js'

/** In the order in which Next.js looks for them. */
export const CONFIG_FILES = ['js', 'mjs', 'ts', 'mts'].map(
  (extension) => `next.config.${extension}`,
)

export interface NextApp {
  dir: string
  manifest: Manifest
  /** The installed version, or else the range in package.json or in the workspace's catalog. */
  nextVersion: string | undefined
}

export const portable = (path: string): string => path.replaceAll(sep, '/')

function isNextApp(dir: string): boolean {
  const has = (file: string): boolean => existsSync(join(dir, file))
  if (CONFIG_FILES.some(has)) return true
  if (!['app', 'pages', 'src/app', 'src/pages'].some(has) || !has('package.json')) return false
  const { dependencies, devDependencies } = readManifest(dir)
  const hasLayout = ['app', 'src/app'].some((folder) =>
    ['tsx', 'jsx', 'js'].some((end) => has(`${folder}/layout.${end}`)),
  )
  return Boolean(dependencies?.next ?? devDependencies?.next) || hasLayout
}

function appsBelow(dir: string, depth: number): string[] {
  return readdirSync(dir, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name))
    .flatMap(({ name }) => {
      const folder = join(dir, name)
      try {
        return isNextApp(folder) ? [folder] : depth > 1 ? appsBelow(folder, depth - 1) : []
      } catch {
        // It is only a hint.
        return []
      }
    })
}

export function findNextApp(command: string, cwd: string, argument = '.'): NextApp {
  const dir = resolve(cwd, argument)
  if (!statSync(dir, { throwIfNoEntry: false })?.isDirectory())
    throw new InputError(`${dir} is not a folder.`)
  if (!isNextApp(dir)) {
    const hints = appsBelow(dir, 3)
      .slice(0, 10)
      .map((app) => `\n  next-checkup ${command} ${portable(relative(cwd, app))}`)
    const hint = hints.length > 0 ? ` There are apps below it:${hints.join('')}` : ''
    throw new InputError(
      `${dir} is no Next.js app: it has no next.config, and no app or pages folder.${hint}`,
    )
  }
  const manifest = readManifest(dir)
  const installed = installedAt(dir, 'next')
  const range = rangeIn(manifest, 'next')
  const nextVersion =
    (installed && readManifest(installed).version) ??
    (range?.startsWith('catalog:') ? fromCatalog(findWorkspace(dir), 'next', range) : range)
  return { dir, manifest, nextVersion }
}

/** The folder that the editor opens: the nearest with `.vscode` inside the repository, or the app's. */
export function workspaceOf({ dir, manifest, nextVersion }: NextApp): {
  workspace: string
  app: LaunchApp
} {
  const folders = [...foldersFrom(dir)]
  const inRepository = folders.slice(
    0,
    folders.findIndex((folder) => existsSync(join(folder, '.git'))) + 1,
  )
  const workspace = inRepository.find((folder) => existsSync(join(folder, '.vscode'))) ?? dir
  const { scripts } = manifest
  const bundler = bundlerOf(devCommandOf(wordsOf(String(scripts?.dev ?? '')), scripts), nextVersion)
  return {
    workspace,
    app: { nextVersion, bundler, scripts, folder: portable(relative(workspace, dir)) },
  }
}
