import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { boundsOf } from '../analysis/loops/elements.js'
import { outlineSource } from '../analysis/loops/outline.js'
import { keyOfChunk } from '../instrumentation/call-sites/source-maps/chunk-lines.js'
import {
  LINE_INDEX_FILE,
  MemoryStore,
} from '../instrumentation/call-sites/source-maps/index-store.js'
import {
  indexChunk,
  type Chunk,
  type Indexing,
} from '../instrumentation/call-sites/source-maps/indexer.js'
import type { Directory } from '../instrumentation/call-sites/source-maps/line-index.js'
import type { App } from '../model/app.js'
import type { Element } from '../model/outline.js'
import { finish } from '../model/steps.js'
import { describeFault, notice } from '../platform/notices.js'
import { PRIVATE_MAP } from './private-maps.js'

/** V8 puts a frame at a call's name or bracket, or at one of these words. */
const FRAME_PLACE = /[(`]|\b(await|new|throw|yield)\b/
const LONGEST_WORD = 'await '.length
const MAX_TOKEN_LENGTH = 200
const SOURCE = /\.[cm]?[jt]sx?$/
/** A client component makes no calls, and neither does the stub that stands for it. */
const NOT_ON_THE_SERVER = /^\s*['"]use client['"]|registerClientReference/

/** Most of a map tells apart columns that no stack ever names. */
function frameTestFor(file: string): Chunk['canHoldFrame'] {
  let lines: string[] | undefined
  return (line, from, to) => {
    lines ??= readFileSync(file, 'utf8').split('\n')
    const length = Math.min(to + 1 - from, MAX_TOKEN_LENGTH)
    // The next segment may begin inside the word.
    const code = lines[line]?.slice(from, from + length + LONGEST_WORD) ?? '('
    return (FRAME_PLACE.exec(code)?.index ?? length) < length
  }
}

function chunksIn(folder: string): Chunk[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const map = join(folder, entry.name)
    if (entry.isDirectory()) return chunksIn(map)
    const file = map.replace(PRIVATE_MAP, '').replace(/\.map$/, '')
    return file !== map && file.endsWith('.js') && existsSync(file) ? { file, map } : []
  })
}

export interface WrittenIndex {
  file: string
  /** Whether no chunk has changed since. */
  isCurrent(): boolean
}

const sizeOf = (file: string): number => statSync(file, { throwIfNoEntry: false })?.size ?? 0

/** Writes what findings need of the server's source maps. */
export function writeLineIndex(app: App): WrittenIndex {
  const store = new MemoryStore()
  // By file, since a bundler may give one file in several forms.
  const elements = new Map<string, Element[]>()
  const indexing: Indexing = {
    app,
    write: (block) => store.write(block),
    known: new Map(),
    outliner(file, text) {
      const outline =
        NOT_ON_THE_SERVER.test(text) || !SOURCE.test(file) ? undefined : outlineSource(file, text)
      if (outline) elements.set(file, outline.elements)
      return outline
    },
  }
  const directory: Directory['chunks'] = {}
  for (const chunk of chunksIn(join(app.distDir, 'server'))) {
    const key = keyOfChunk(app, chunk.file)
    try {
      // The agent does not run on the edge.
      if (/^server\/edge[/-]/.test(key)) continue
      const steps = indexChunk({ ...chunk, canHoldFrame: frameTestFor(chunk.file) }, indexing)
      directory[key] = [finish(steps), sizeOf(chunk.file)]
    } catch (error) {
      const cause = describeFault(error)
      notice(`Findings in ${key} will have no line: its source map cannot be read. ${cause}`, 'map')
    } finally {
      if (chunk.map.endsWith(PRIVATE_MAP)) rmSync(chunk.map)
    }
  }
  const file = join(app.distDir, LINE_INDEX_FILE)
  const writtenOut = Object.fromEntries(boundsOf([...elements.values()].flat()))
  store.save(file, { chunks: directory, writtenOut })
  const chunks = Object.entries(directory)
  return {
    file,
    isCurrent: () => chunks.every(([key, [, bytes]]) => sizeOf(join(app.distDir, key)) === bytes),
  }
}
