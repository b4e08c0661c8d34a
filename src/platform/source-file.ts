import { decodeText } from '../model/decode.js'
import { fs, path } from './builtins.js'

const MAX_SOURCE_BYTES = 2 * 1024 * 1024
const SOURCE_FILE = /\.([cm]?[jt]sx?|mdx)$/

/**
 * The text of one of the app's source files, for a code frame. A journal may come from anywhere,
 * so a path that leads out of the app, by `..` or by a link, or to anything but source, gives none.
 */
export function readSourceFile(appDir: string, file: string | undefined): string | undefined {
  if (file === undefined) return undefined
  try {
    const real = fs.realpathSync(path.resolve(appDir, file))
    const isInside = real.startsWith(fs.realpathSync(appDir) + path.sep)
    if (!isInside || !SOURCE_FILE.test(real)) return undefined
    const stats = fs.statSync(real)
    return stats.isFile() && stats.size <= MAX_SOURCE_BYTES
      ? decodeText(fs.readFileSync(real))
      : undefined
  } catch {
    return undefined
  }
}

function filesIn(folder: string): string[] {
  try {
    return fs
      .readdirSync(folder, { withFileTypes: true })
      .flatMap((found) => (found.isDirectory() ? [] : found.name))
  } catch {
    // Missing, or a file: the entry of `app/favicon.ico` is `app/favicon.ico/route`.
    return []
  }
}

/** The file that an entry such as `app/cart/page` or `proxy` is compiled from, relative to the app. */
export function sourceFileOf(appDir: string, entry: string): string | undefined {
  for (const stem of [entry, `${entry}/index`, `src/${entry}`, `src/${entry}/index`]) {
    const folder = path.posix.dirname(stem)
    // `pageExtensions` may be anything, but a test or a style sheet has the longer name.
    const [file] = filesIn(path.join(appDir, folder))
      .filter((name) => name.startsWith(`${path.basename(stem)}.`) && SOURCE_FILE.test(name))
      .sort((a, b) => a.length - b.length)
    if (file) return path.posix.join(folder, file)
    const siblings = filesIn(path.join(appDir, path.dirname(folder)))
    if (stem.endsWith('/route') && siblings.includes(path.basename(folder))) return folder
  }
  return undefined
}
