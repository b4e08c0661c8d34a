import { createHash } from 'node:crypto'
import { readFileSync, statSync, writeFileSync } from 'node:fs'
import { dirname, relative, sep } from 'node:path'
import { notice } from '../platform/notices.js'
import type { Entry } from './entries.js'

/** Serverless hosts limit the size of a function. */
const MAX_MAP_BYTES_PER_ENTRY = 40 * 1024 * 1024

function remembered<Value>(read: (file: string) => Value): (file: string) => Value {
  const known = new Map<string, Value>()
  return (file) => known.get(file) ?? known.set(file, read(file)).get(file)!
}

/**
 * Adds the manifest and the server's source maps to Next's file traces, from which standalone output
 * and serverless functions are put together. Neither serves what it traces.
 */
export function deployWithServer(entries: Entry[], manifest: string, sourceMaps: boolean): void {
  const sizeOf = remembered((file) => statSync(file, { throwIfNoEntry: false })?.size ?? 0)
  const hashOf = remembered((file) => createHash('sha1').update(readFileSync(file)).digest('hex'))

  function mapsOf({ file, chunks }: Entry): string[] {
    const maps = [file, ...chunks]
      .map((compiled) => `${compiled}.map`)
      .filter((map) => sizeOf(map) > 0)
      .sort((a, b) => sizeOf(a) - sizeOf(b))
    let bytes = 0
    const fitting = maps.filter((map) => (bytes += sizeOf(map)) <= MAX_MAP_BYTES_PER_ENTRY)
    if (fitting.length < maps.length) {
      notice(
        'Some routes have over 40 MB of source maps. Their largest are not deployed, so a finding there may have no line.',
      )
    }
    return fitting
  }

  for (const entry of entries) {
    const { file, trace } = entry
    if (!trace) continue
    // Every function gets the files of `instrumentation`, where the agent starts.
    const added = entry.name === 'instrumentation' ? [manifest] : []
    if (sourceMaps) added.push(...mapsOf(entry))
    const listed = new Set(trace.files)
    for (const extra of added) {
      const path = relative(dirname(file), extra).replaceAll(sep, '/')
      if (listed.has(path)) continue
      // At the end, because other fields refer to files by their index.
      trace.files.push(path)
      trace.fileHashes?.push(hashOf(extra))
    }
    if (trace.files.length > listed.size) writeFileSync(`${file}.nft.json`, JSON.stringify(trace))
  }
}
