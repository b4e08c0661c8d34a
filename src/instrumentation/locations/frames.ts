import { url } from '../../platform/builtins.js'

/** A place in the code that really ran. Numbers are 1-based. */
export interface Frame {
  file: string
  line: number
  column: number
  isConstructor?: boolean
}

const read = new WeakMap<Error, Frame[]>()
const FRAME_LINE = /^\s+at (?:async )?(?:.*? \()?(.+):(\d+):(\d+)\)?$/

export function pathOf(file: string): string {
  return file.startsWith('file://') ? url.fileURLToPath(file) : file
}

/** The frames of a stack that somebody has formatted already, such as an error of the app's. */
function parseFrames(stack: string): Frame[] {
  return stack.split('\n').flatMap((row) => {
    const [, file, line, column] = FRAME_LINE.exec(row) ?? []
    return file ? { file, line: Number(line), column: Number(column) } : []
  })
}

function toFrames(sites: NodeJS.CallSite[]): Frame[] {
  const frames: Frame[] = []
  for (const site of sites) {
    // Evaluated code, as in hot reloads, is known only by its `sourceURL`.
    const file = site.getScriptNameOrSourceURL()
    const line = site.getLineNumber()
    const column = site.getColumnNumber() ?? 1
    if (file && line) frames.push({ file, line, column, isConstructor: site.isConstructor() })
  }
  return frames
}

/** V8 formats a stack when it is first read, so a formatter set now still gets the raw frames. */
export function framesOf(error: Error): Frame[] {
  const known = read.get(error)
  if (known) return known
  const { prepareStackTrace } = Error
  let stack: unknown
  Error.prepareStackTrace = (_error, sites) => toFrames(sites)
  try {
    stack = error.stack
  } finally {
    Error.prepareStackTrace = prepareStackTrace
  }
  const frames = Array.isArray(stack) ? (stack as Frame[]) : parseFrames(String(stack))
  read.set(error, frames)
  return frames
}
