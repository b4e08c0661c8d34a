// package.json files, and the folders in which Node.js looks for them.
import { existsSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { parseJson } from '../text/json.js'
import { messageOf } from '../text/format.js'
import { isObject } from '../validation/checks.js'
import { InputError } from './command.js'
import { readTextFile } from './text-file.js'

export interface Manifest {
  name?: string
  type?: string
  version?: string
  packageManager?: string
  scripts?: Record<string, string>
  dependencies?: Record<string, string>
  devDependencies?: Record<string, string>
  peerDependencies?: Record<string, string>
  optionalDependencies?: Record<string, string>
  [field: string]: unknown
}

export function readManifest(dir: string): Manifest {
  const file = join(dir, 'package.json')
  const text = readTextFile(file)?.text
  try {
    const value = text === undefined ? {} : parseJson(text)
    if (isObject(value)) return value
    throw new Error('it must hold an object')
  } catch (error) {
    throw new InputError(`${file} cannot be read: ${messageOf(error)}.`)
  }
}

/** What the manifest asks for of a package: a range, or a protocol such as `workspace:*`. */
export function rangeIn(manifest: Manifest, name: string): string | undefined {
  const { dependencies, devDependencies, optionalDependencies, peerDependencies } = manifest
  return [dependencies, devDependencies, optionalDependencies, peerDependencies]
    .map((ranges) => ranges?.[name])
    .find((range) => typeof range === 'string')
}

export function* foldersFrom(dir: string): Generator<string> {
  for (let folder = dir; ; folder = dirname(folder)) {
    yield folder
    if (folder === dirname(folder)) return
  }
}

/** The folder of an installed package, as Node.js would find it from `dir`. */
export function installedAt(dir: string, name: string): string | undefined {
  return Array.from(foldersFrom(dir), (folder) => join(folder, 'node_modules', name)).find(
    (folder) => existsSync(folder),
  )
}
