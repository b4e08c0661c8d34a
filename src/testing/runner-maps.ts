import { findSourceMap } from 'node:module'
import { pathOf, type Frame } from '../instrumentation/call-sites/frames.js'
import { originOf, type SourceMap } from '../instrumentation/call-sites/source-maps/mappings.js'

/** Vitest compiles in memory, and keeps its maps from Node. */
interface VitestWorker {
  /** Version 4. */
  evaluatedModules?: { getModuleSourceMapById?(file: string): { map: SourceMap } | null }
  /** Version 3. */
  moduleCache?: { getSourceMap?(file: string): SourceMap | null }
}

function mapOf(file: string): SourceMap | null | undefined {
  const vitest = (globalThis as { __vitest_worker__?: VitestWorker }).__vitest_worker__
  return (
    vitest?.evaluatedModules?.getModuleSourceMapById?.(file)?.map ??
    vitest?.moduleCache?.getSourceMap?.(file) ??
    (findSourceMap(file)?.payload as SourceMap | undefined)
  )
}

/** Undoes a test runner's compilation, which moves lines but keeps each file's name. */
export function originalFrame(frame: Frame): Frame {
  const map = mapOf(pathOf(frame.file))
  const origin = map && originOf(map, frame.line - 1, frame.column - 1)
  return origin ? { file: frame.file, line: origin.line + 1, column: origin.column + 1 } : frame
}
