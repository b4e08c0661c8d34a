import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join, relative, sep } from 'node:path'
import type { App } from '../model/app.js'
import type { Trace } from './entries.js'

/**
 * Adds a file to Next's file traces, from which standalone output and serverless functions are put
 * together. Every function gets those of `instrumentation`, where the agent starts. None is served.
 */
export function deployWithAgent({ distDir }: App, file: string): void {
  const server = join(distDir, 'server')
  const traceFile = join(server, 'instrumentation.js.nft.json')
  if (!existsSync(traceFile)) return
  const trace = JSON.parse(readFileSync(traceFile, 'utf8')) as Trace
  const path = relative(server, file).replaceAll(sep, '/')
  // At the end, because other fields refer to files by their index.
  if (!trace.files.includes(path)) trace.files.push(path)
  if (trace.fileHashes) {
    const hash = createHash('sha1').update(readFileSync(file)).digest('hex')
    trace.fileHashes[trace.files.indexOf(path)] = hash
  }
  writeFileSync(traceFile, JSON.stringify(trace))
}
