// Which packages are the repository's own, and where they lie.
import { realpathSync } from 'node:fs'
import { join, posix, relative, resolve } from 'node:path'
import picomatch from 'picomatch/posix.js'
import { majorOf } from '../../../analysis/launch-config/dev-command.js'
import { installedAt, rangeIn } from '../../manifest.js'
import { fromCatalog, type Workspace } from '../../workspace.js'
import type { Disk } from '../disk.js'

const TO_FOLDER = /^(?:file:|link:|portal:|workspace:(?=\.))(?!.*\.(?:tgz|tar\.gz)$)(.+)/
const RENAMED = /^workspace:(@?[^@]+)@/

/** `dependency`: somebody else's code. `missing`: the workspace's, but not there. `unknown`: nothing names it. */
export type Whereabouts = { dir: string } | 'dependency' | 'missing' | 'unknown'

/** The package's name, and the rest with no leading slash. */
export function splitSpecifier(specifier: string): [string, string] {
  const name = /^(@[^/]*\/)?[^/]*/.exec(specifier)![0]
  return [name, specifier.slice(name.length + 1)]
}

function membersOf({ root, patterns }: Workspace, disk: Disk): Map<string, string> {
  const globs = (isNegated: boolean): string[] =>
    patterns
      .filter((pattern) => pattern.startsWith('!') === isNegated)
      .map((pattern) => posix.normalize(pattern.replace(/^!/, '')).replace(/\/$/, ''))
  const isLeftOut = picomatch(globs(true))
  const members = new Map<string, string>()
  for (const glob of globs(false)) {
    const { base, glob: rest } = picomatch.scan(glob)
    const matches = picomatch(glob)
    const visit = (folder: string, depth: number): void => {
      const dir = join(root, folder)
      const entries = disk.list(dir)
      if (entries.has('package.json') && matches(folder) && !isLeftOut(folder)) {
        const { name } = disk.manifest(dir)
        if (name && !members.has(name)) members.set(name, dir)
      }
      for (const [name, entry] of depth > 0 ? entries : []) {
        if (entry.isDirectory() && !/^(\.|node_modules$)/.test(name))
          visit(posix.join(folder, name), depth - 1)
      }
    }
    visit(base, rest.includes('**') ? Infinity : rest.split('/').filter(Boolean).length)
  }
  return members
}

export class Packages {
  private readonly members: Map<string, string>
  private readonly found = new Map<string, Whereabouts>()

  constructor(
    private readonly workspace: Workspace,
    private readonly disk: Disk,
  ) {
    this.members = membersOf(workspace, disk)
  }

  /** Where the package in the folder `from` gets `name`. */
  find(from: string, name: string): Whereabouts {
    const key = `${from}\0${name}`
    if (!this.found.has(key)) this.found.set(key, this.search(from, name))
    return this.found.get(key)!
  }

  private search(from: string, name: string): Whereabouts {
    const { disk, workspace } = this
    const own = disk.manifest(from)
    if (own.name === name && own.exports) return { dir: from }
    const asker = [from, workspace.root].find((dir) => rangeIn(disk.manifest(dir), name))
    const range = asker ? fromCatalog(workspace, name, rangeIn(disk.manifest(asker), name)!) : ''
    const folder = TO_FOLDER.exec(range)?.[1]
    if (folder) {
      const dir = resolve(asker!, folder)
      return disk.list(dir).size > 0 ? { dir } : 'missing'
    }
    const member = this.members.get(RENAMED.exec(range)?.[1] ?? name)
    const isOwn = range.startsWith('workspace:')
    if (member && (isOwn || this.mayMean(range, member))) return { dir: member }

    const installed = installedAt(from, name)
    const linked = installed && relative(realpathSync(disk.appDir), realpathSync(installed))
    if (linked && !/(^|[\\/])(node_modules|\.yarn)[\\/]/.test(linked))
      return { dir: join(disk.appDir, linked) }
    return isOwn ? 'missing' : installed || asker ? 'dependency' : 'unknown'
  }

  /** A range that the member's version does not meet is fetched from the registry. */
  private mayMean(range: string, member: string): boolean {
    const [asked, actual] = [majorOf(range), majorOf(this.disk.manifest(member).version)]
    return !range.includes(':') && (asked === undefined || asked === actual)
  }
}
