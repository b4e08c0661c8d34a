import { decodeText } from '../text/decode.js'
import { fs, path } from './builtins.js'
import { workspaceAround } from './workspace.js'

const MAX_SOURCE_BYTES = 2 * 1024 * 1024
const SOURCE_FILE = /\.([cm]?[jt]sx?|mdx)$/

function isOwn(real: string, appDir: string): boolean {
  const isIn = (folder: string | undefined): boolean =>
    folder !== undefined && real.startsWith(folder + path.sep)
  if (isIn(fs.realpathSync(appDir))) return true
  const { root, linked } = workspaceAround(appDir)
  return isIn(root) || linked.some(isIn)
}

/**
 * The text of one of the app's source files, for a code frame. A journal may come from anywhere,
 * so a path that leads out of the app's workspace, by `..` or by a link, or to anything but source,
 * gives none.
 */
export function readSourceFile(appDir: string, file: string | undefined): string | undefined {
  if (file === undefined) return undefined
  try {
    const real = fs.realpathSync(path.resolve(appDir, file))
    if (!SOURCE_FILE.test(real) || !isOwn(real, appDir)) return undefined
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

/** What Next.js adds to the name of a metadata file to make its route: a hash in a group, and an id. */
const METADATA_ROUTE =
  /^(.*\/(?:favicon|robots|manifest|sitemap|(?:apple-)?icon\d?|(?:opengraph|twitter)-image\d?))(?:-\w{1,6})?(\.\w+)?(?:\/\[__metadata_id__\])?\/route$/

/** The file that an entry such as `app/cart/page` or `proxy` is compiled from, relative to the app. */
export function sourceFileOf(appDir: string, entry: string): string | undefined {
  function find(stem: string, ending?: string): string | undefined {
    const folder = path.posix.dirname(stem)
    const base = path.posix.basename(stem)
    const [file] = filesIn(path.join(appDir, folder))
      .filter((name) =>
        ending ? name === base + ending : name.startsWith(`${base}.`) && SOURCE_FILE.test(name),
      )
      // `pageExtensions` may be anything, but a test or a style sheet has the longer name.
      .sort((a, b) => a.length - b.length)
    return file && path.posix.join(folder, file)
  }

  // A folder is named `%5Fa` to be the route `_a`, because `_a` is private.
  const named = entry.startsWith('app/') ? entry.replaceAll('/_', '/%5F') : entry
  for (const stem of new Set([entry, named, `src/${entry}`, `src/${named}`])) {
    const [, metadata, ending] = METADATA_ROUTE.exec(stem) ?? []
    const file =
      find(stem) ??
      find(`${stem}/index`) ??
      (metadata && (find(metadata, ending) ?? find(metadata)))
    if (file) return file
  }
  return undefined
}
