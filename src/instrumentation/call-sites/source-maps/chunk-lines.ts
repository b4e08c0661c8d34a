// Finds the line index of a chunk of a built app.
import type { App } from '../../../model/app.js'
import type { Steps } from '../../../model/steps.js'
import { fs, path } from '../../../platform/builtins.js'
import { describeFault, notice } from '../../../platform/notices.js'
import { LINE_INDEX_FILE, MemoryStore, openIndexFile } from './index-store.js'
import { indexChunk } from './indexer.js'
import { ChunkLines, type Ref } from './line-index.js'

/** For the indexes that a server has to make itself. */
const MAX_MEMORY_BYTES = 8 * 1024 * 1024

type LinesFinder = (chunk: string) => Steps<ChunkLines | undefined>

const components = new WeakMap<App, Map<string, number>>()

export function keyOfChunk({ distDir }: App, chunk: string): string {
  return path.relative(distDir, chunk).replaceAll(path.sep, '/')
}

function fromBuild(app: App, file: string, otherwise: LinesFinder): LinesFinder {
  const { reader, directory } = openIndexFile(file)
  components.set(app, new Map(Object.entries(directory.writtenOut)))
  return function* (chunk) {
    yield
    const [head, bytes] = directory.chunks[keyOfChunk(app, chunk)] ?? []
    // A tool that puts debug ids into the chunks after the build moves every position.
    const isCurrent = bytes === fs.statSync(chunk, { throwIfNoEntry: false })?.size
    if (head === undefined || !isCurrent) return yield* otherwise(chunk)
    return new ChunkLines(reader.read(head), reader)
  }
}

/** Without `withCheckup`, Turbopack's maps still lie beside the chunks. Each is read once. */
function fromMaps(app: App): LinesFinder {
  const store = new MemoryStore()
  const chunks = new Map<string, { steps: Steps<void>; head?: Ref }>()

  function* index(file: string): Steps<void> {
    const map = `${file}.map`
    if (!fs.existsSync(map)) return
    if (store.bytes > MAX_MEMORY_BYTES) {
      return notice(
        'The source maps are too large to follow, so some findings have no line. Wrap next.config in withCheckup() from next-checkup/config.',
      )
    }
    try {
      const head = yield* indexChunk(
        { file, map },
        { app, write: (block) => store.write(block), known: new Map() },
      )
      chunks.get(file)!.head = head
    } catch (error) {
      notice(`A source map cannot be read: ${describeFault(error)}`, 'source map')
    }
  }

  return function* (file) {
    const chunk = chunks.get(file) ?? { steps: index(file) }
    chunks.set(file, chunk)
    // Several findings may wait for one chunk. Whichever runs takes the next step.
    while (!chunk.steps.next().done) yield
    const { reader } = store
    return chunk.head === undefined ? undefined : new ChunkLines(reader.read(chunk.head), reader)
  }
}

const finders = new WeakMap<App, LinesFinder>()

function createFinder(app: App): LinesFinder {
  const file = path.join(app.distDir, LINE_INDEX_FILE)
  try {
    if (fs.existsSync(file)) return fromBuild(app, file, fromMaps(app))
  } catch (error) {
    notice(`${file} cannot be read (${describeFault(error)}). Build the app again.`)
  }
  return fromMaps(app)
}

/** Gives `undefined` where the build left neither an index nor a source map. */
export function linesOf(app: App, chunk: string): Steps<ChunkLines | undefined> {
  if (!finders.has(app)) finders.set(app, createFinder(app))
  return finders.get(app)!(chunk)
}

/** How often at most a component is written out, if the build saw no loop that leads to it. */
export function timesWrittenOut(app: App, component: string): number {
  return components.get(app)?.get(component) ?? 0
}

/** Gives `undefined` for work that meets a damaged index, so that its record is not lost. */
export function* unlessDamaged<Result>(work: Steps<Result>): Steps<Result | undefined> {
  try {
    return yield* work
  } catch (error) {
    notice(`The line index is damaged (${describeFault(error)}). Build the app again.`, 'index')
    return undefined
  }
}
