// The modules that an instrumentation file imports by a relative path.
import { statSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import type { StringLiteral } from 'oxc-parser'
import { readTextFile } from '../text-file.js'
import { namedExport, parseModule, type Module } from './module.js'
import { UnsafeEdit } from './step.js'

const ENDINGS = ['ts', 'tsx', 'mts', 'js', 'jsx', 'mjs'].flatMap((end) => [
  `.${end}`,
  `/index.${end}`,
])

/** Gives `undefined` for a package, an alias, and a file that is missing or does not parse. */
function neighbourOf(module: Module, specifier: string): Module | undefined {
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

export function withNeighbours(module: Module): Module[] {
  return [module, ...module.strings.flatMap(({ value }) => neighbourOf(module, value) ?? [])]
}

/** The `export *` that gives `name`, or that may: an export of ours would hide it in silence. */
export function starExportOf(
  module: Module,
  name: string,
): { source: StringLiteral; isCertain: boolean } | undefined {
  const candidates = starSources(module).flatMap((source) => {
    const target = neighbourOf(module, source.value)
    const isCertain = target !== undefined && namedExport(target, name) !== undefined
    const isKnown = target?.isEsm && starSources(target).length === 0
    return isCertain || !isKnown ? [{ source, isCertain }] : []
  })
  return candidates.find(({ isCertain }) => isCertain) ?? candidates[0]
}

function starSources({ program }: Module): StringLiteral[] {
  return program.body.flatMap((node) =>
    node.type === 'ExportAllDeclaration' && !node.exported && node.exportKind !== 'type'
      ? [node.source]
      : [],
  )
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile()
  } catch {
    return false
  }
}
