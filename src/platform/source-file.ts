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

/** The file that an entry such as `app/cart/page` or `proxy` is compiled from, relative to the app. */
export function sourceFileOf(appDir: string, entry: string): string | undefined {
  for (const stem of [entry, `${entry}/index`, `src/${entry}`, `src/${entry}/index`]) {
    const folder = path.join(appDir, path.dirname(stem))
    if (!fs.existsSync(folder)) continue
    // `pageExtensions` may be anything, but a test or a style sheet has the longer name.
    const [file] = fs
      .readdirSync(folder)
      .filter((name) => name.startsWith(`${path.basename(stem)}.`) && SOURCE_FILE.test(name))
      .sort((a, b) => a.length - b.length)
    if (file) return path.posix.join(path.posix.dirname(stem), file)
  }
  return undefined
}
