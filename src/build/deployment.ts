import { createHash } from 'node:crypto'
import { readFileSync, writeFileSync } from 'node:fs'
import { dirname, relative, sep } from 'node:path'
import type { Entry } from './entries.js'

/**
 * Adds files to Next's file traces, from which standalone output and serverless functions are put
 * together. Every function gets those of `instrumentation`, where the agent starts. None is served.
 */
export function deployWithAgent(entries: Entry[], files: string[]): void {
  const { file, trace } = entries.find(({ name }) => name === 'instrumentation')!
  if (!trace) return
  for (const added of files) {
    const path = relative(dirname(file), added).replaceAll(sep, '/')
    if (trace.files.includes(path)) continue
    // At the end, because other fields refer to files by their index.
    trace.files.push(path)
    trace.fileHashes?.push(createHash('sha1').update(readFileSync(added)).digest('hex'))
  }
  writeFileSync(`${file}.nft.json`, JSON.stringify(trace))
}
