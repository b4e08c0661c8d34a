import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { majorOf } from '../../analysis/launch-config/dev-command.js'
import type { ProjectInput, TextFile } from '../../analysis/project/project.js'
import { parseJson } from '../../text/json.js'
import { VERCEL_CONFIG_FILES } from '../../hosts/manifest.js'
import { installedAt, rangeIn } from '../manifest.js'
import { workspaceOf, type NextApp } from '../next-app.js'
import { findWorkspace } from '../workspace.js'
import { Disk } from './disk.js'
import { Resolver } from './imports/resolver.js'
import { readSources, type Reach, type Sources } from './read-sources.js'

export interface Reading extends Omit<Sources, 'files'> {
  input: ProjectInput
  /** What cannot be read, and is left out. */
  problems: string[]
}

function withoutCatalog(app: NextApp): NextApp {
  const { dir, manifest } = app
  return installedAt(dir, 'next') ? app : { ...app, nextVersion: rangeIn(manifest, 'next') }
}

export function readProject(found: NextApp, reach: Reach): Reading {
  const app = reach === 'folder' ? withoutCatalog(found) : found
  const { dir, manifest } = app
  const disk = new Disk(dir)
  const first = (...names: string[]): TextFile | undefined => {
    const path = names.find((name) => existsSync(join(dir, name)))
    const text = path && disk.text(join(dir, path))
    return path === undefined || text === undefined ? undefined : { path, text }
  }
  const editor = workspaceOf(app)
  const launchPath = join(editor.workspace, '.vscode/launch.json')
  const launch = first(disk.nameOf(launchPath))
  if (launch?.text.trim()) disk.attempt(launchPath, () => parseJson(launch.text))

  const workspace = findWorkspace(dir)
  const { files, ...links } = readSources(disk, new Resolver(workspace, disk), reach)
  if (app.nextVersion?.startsWith('catalog:')) {
    disk.problems.add(
      'package.json takes Next.js from a catalog that was not found, so what depends on its version was not checked',
    )
  }
  const input = {
    files,
    nextMajor: majorOf(app.nextVersion),
    dependencies: Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }),
    packageJson: first('package.json'),
    vercel: first(...VERCEL_CONFIG_FILES),
    launch: launch && { ...launch, app: editor.app },
    hasFunctions: existsSync(join(dir, 'api')),
  }
  const inWorkspace = workspace.problems.map(({ file, message }) =>
    message.replaceAll(file, () => disk.nameOf(file)),
  )
  return { ...links, input, problems: [...new Set([...inWorkspace, ...disk.problems])] }
}
