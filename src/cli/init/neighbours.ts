// The modules that an instrumentation file imports by a relative path.
import { statSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { readTextFile } from '../text-file.js'
import { parseModule, type Module } from './module.js'
import { UnsafeEdit } from './step.js'

const ENDINGS = ['ts', 'tsx', 'mts', 'js', 'jsx', 'mjs'].flatMap((end) => [
  `.${end}`,
  `/index.${end}`,
])

/** Gives `undefined` for a package, an alias, and a file that is missing or does not parse. */
export function neighbourOf(module: Module, specifier: string): Module | undefined {
  if (!/^\.\.?\/[^\0]{1,200}$/.test(specifier)) return undefined
  const base = resolve(dirname(module.path), specifier).replace(/\.m?[jt]sx?$/, '')
  const path = ENDINGS.map((ending) => base + ending).find(isFile)
  try {
    return path === undefined ? undefined : parseModule(path, readTextFile(path)?.text ?? '')
  } catch (error) {
    if (error instanceof UnsafeEdit) return undefined
    throw error
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile()
  } catch {
    return false
  }
}
