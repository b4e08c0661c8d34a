// Reads the app's modules, and those outside it that they lead to, and links them by their imports.
import { readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { SourceFile } from '../../analysis/project/source-file.js'
import { decodeText } from '../../text/decode.js'
import { CONFIG_FILES } from '../next-app.js'
import { encodingHint, type Disk } from './disk.js'
import type { Resolver } from './imports/resolver.js'

const SOURCE = /(?<!\.d|\.min)\.[cm]?[jt]sx?$/
const NOT_SOURCE =
  /(^|\/)(node_modules|\.(?!well-known)[^/]*)$|^(public|out|dist|build|coverage|storybook-static)$/
const GENERATED = /(^|\/)(dist|\.(?!well-known|\.)[^/]+)\/|^(public|out|build)\/|\.min\.\w+$/
/** Anything larger was generated. */
const MAX_BYTES = 1024 * 1024

/** `folder` leaves out what it takes the workspace, or a map in package.json, to find. */
export type Reach = 'workspace' | 'folder'

export interface Sources {
  files: SourceFile[]
  /** Those of them that have no tree. */
  broken: { file: SourceFile; problem: string }[]
  /** The imports that lead to no file that was read. */
  deadEnds: { file: SourceFile; specifier: string; reason: string }[]
}

function* pathsIn(disk: Disk, folder: string): Generator<string> {
  const entries = disk.list(join(disk.appDir, folder))
  // Another app, or the output of a build.
  if (folder && [...CONFIG_FILES, 'BUILD_ID'].some((name) => entries.has(name))) return
  for (const [name, entry] of entries) {
    const path = folder ? `${folder}/${name}` : name
    if (NOT_SOURCE.test(path)) continue
    if (entry.isDirectory()) yield* pathsIn(disk, path)
    else if (SOURCE.test(path)) yield path
  }
}

export function readSources(disk: Disk, resolver: Resolver, reach: Reach): Sources {
  const byPath = new Map<string, SourceFile>()
  const broken: Sources['broken'] = []
  const read = (path: string, name: string): SourceFile | undefined => {
    const bytes = disk.attempt(path, () => readFileSync(path))
    if (!bytes) return undefined
    const isLarge = bytes.length > MAX_BYTES
    const file = isLarge
      ? new SourceFile(name, '', 'over 1 MB')
      : new SourceFile(name, decodeText(bytes))
    if (isLarge) broken.push({ file, problem: `${name} is over 1 MB, and was not checked` })
    else if (file.problem) {
      const problem = `${name} does not parse, and was not checked: ${file.problem}`
      broken.push({ file, problem: problem + encodingHint(bytes) })
    }
    byPath.set(path, file)
    return file
  }
  for (const name of pathsIn(disk, '')) read(join(disk.appDir, name), name)

  const deadEnds: Sources['deadEnds'] = []
  // The map grows as imports lead to more files.
  for (const [path, file] of byPath) {
    const dir = dirname(path)
    for (const specifier of new Set(file.specifiers)) {
      const found = resolver.resolve(dir, specifier)
      if (!found) continue
      if ('reason' in found) {
        deadEnds.push({ file, specifier, reason: found.reason })
        continue
      }
      let target = byPath.get(found.path)
      if (reach === 'folder' && (found.isMapped || !target)) continue
      if (!target) {
        const name = disk.nameOf(found.path)
        if (name.includes('node_modules/')) continue
        if (GENERATED.test(name)) deadEnds.push({ file, specifier, reason: 'it is generated' })
        else target = read(found.path, name)
      }
      if (!target) continue
      file.imports.set(specifier, target)
      target.importers.push(file)
    }
  }
  for (const [path, file] of byPath) file.isPrebuilt = resolver.isPrebuilt(path)
  return { files: [...byPath.values()], broken, deadEnds }
}
