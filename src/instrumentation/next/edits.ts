import { fs, path } from '../../platform/builtins.js'

const MAX_ENTRIES = 10_000
const SOURCE_FILE = /\.([cm]?[jt]sx?|mdx|prisma)$/
const NOT_SOURCE = /^(\.|node_modules$|public$|next-env\.d\.ts$)/

/** When the app's source was last edited, in milliseconds since 1970. For the dev server only. */
export function lastEditOf(appDir: string, distDir: string): number {
  let latest = 0
  let visited = 0
  const folders = [appDir]
  for (const folder of folders) {
    try {
      for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
        if (++visited > MAX_ENTRIES) return latest
        const file = path.join(folder, entry.name)
        if (NOT_SOURCE.test(entry.name) || file === distDir) continue
        if (entry.isDirectory()) folders.push(file)
        else if (SOURCE_FILE.test(file)) latest = Math.max(latest, fs.statSync(file).mtimeMs)
      }
    } catch {
      // An editor removed it meanwhile, or it is not ours to read.
    }
  }
  return latest
}
