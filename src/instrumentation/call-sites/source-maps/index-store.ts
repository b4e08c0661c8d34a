// Where the blocks of line indexes are kept: in the file that the build writes, or in memory.
// A block is deflated JSON behind its length. The file ends with the place of its directory.
import { fs } from '../../../platform/builtins.js'
import { readRange } from '../../../platform/file-pieces.js'
import type { Block, BlockReader, Directory, Ref } from './line-index.js'

/** Inside `distDir`. The name changes with the format. */
export const LINE_INDEX_FILE = 'server/next-checkup-lines.v2.bin'

const NUMBER_BYTES = 4
const MAX_OPEN_BLOCKS = 8

const zlib = () => process.getBuiltinModule('node:zlib')

function bytesOf(value: number): Buffer {
  const bytes = Buffer.alloc(NUMBER_BYTES)
  bytes.writeUInt32LE(value)
  return bytes
}

/** The frames of one stack tend to lie in few blocks, so the last ones are kept. */
function readerOf(deflatedAt: (ref: Ref) => Buffer): BlockReader {
  const open = new Map<Ref, Block>()
  return {
    read<Content extends Block>(ref: Ref): Content {
      const block =
        open.get(ref) ?? (JSON.parse(zlib().inflateRawSync(deflatedAt(ref)).toString()) as Block)
      open.delete(ref)
      open.set(ref, block)
      if (open.size > MAX_OPEN_BLOCKS) open.delete(open.keys().next().value!)
      return block as Content
    },
  }
}

export class MemoryStore {
  bytes = 0
  private readonly blocks = new Map<Ref, Buffer>()
  readonly reader = readerOf((ref) => this.blocks.get(ref)!)

  write(block: Block): Ref {
    const ref = this.bytes
    // A copy, because zlib's result is a view of a much larger buffer.
    const deflated = Buffer.from(zlib().deflateRawSync(JSON.stringify(block)))
    this.blocks.set(ref, deflated)
    this.bytes += NUMBER_BYTES + deflated.length
    return ref
  }

  save(file: string, directory: Directory): void {
    const end = bytesOf(this.write(directory))
    const blocks = [...this.blocks.values()].flatMap((block) => [bytesOf(block.length), block])
    fs.writeFileSync(file, Buffer.concat([...blocks, end]))
  }
}

export function openIndexFile(file: string): { reader: BlockReader; directory: Directory } {
  const { size } = fs.statSync(file)
  const numberAt = (at: number): number => readRange(file, [at, at + NUMBER_BYTES]).readUInt32LE()
  const reader = readerOf((ref) => {
    const start = ref + NUMBER_BYTES
    return readRange(file, [start, Math.min(size, start + numberAt(ref))])
  })
  return { reader, directory: reader.read(numberAt(size - NUMBER_BYTES)) }
}
