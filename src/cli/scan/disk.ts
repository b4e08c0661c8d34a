// The file system as one scan sees it. Each folder is listed once, which answers most questions.
import { isUtf8 } from 'node:buffer'
import { readdirSync, readFileSync, statSync, type Dirent } from 'node:fs'
import { join, relative } from 'node:path'
import { decodeText, encodingOf } from '../../text/decode.js'
import { messageOf } from '../../text/format.js'
import { readManifest, type Manifest } from '../manifest.js'
import { portable } from '../next-app.js'

/** What to add when a file does not parse. In Shift-JIS or Big5, half a character can look like a backslash. */
export function encodingHint(bytes: Uint8Array): string {
  const isLegacy = encodingOf(bytes) === 'utf-8' && !isUtf8(bytes)
  return isLegacy ? '. It is not in UTF-8, which Next.js expects: save it as UTF-8' : ''
}

/** Takes absolute paths. What cannot be read is added to `problems`, and taken for empty. */
export class Disk {
  readonly problems = new Set<string>()
  private readonly listings = new Map<string, Map<string, Dirent>>()
  private readonly manifests = new Map<string, Manifest>()

  constructor(readonly appDir: string) {}

  /** Relative to the app, with forward slashes. */
  nameOf(path: string): string {
    return portable(relative(this.appDir, path))
  }

  attempt<Value>(path: string, read: () => Value): Value | undefined {
    try {
      return read()
    } catch (error) {
      const cause = (error as NodeJS.ErrnoException).code ?? messageOf(error)
      this.problems.add(`${this.nameOf(path) || '.'} cannot be read: ${cause}`)
      return undefined
    }
  }

  list(dir: string): Map<string, Dirent> {
    let listing = this.listings.get(dir)
    if (listing) return listing
    const entries = this.attempt(dir, () => {
      try {
        return readdirSync(dir, { withFileTypes: true })
      } catch (error) {
        if (/^ENO(ENT|TDIR)$/.test((error as NodeJS.ErrnoException).code ?? '')) return []
        throw error
      }
    })
    this.listings.set(dir, (listing = new Map(entries?.map((entry) => [entry.name, entry]))))
    return listing
  }

  isFile(dir: string, name: string): boolean {
    const entry = this.list(dir).get(name)
    const target = entry?.isSymbolicLink()
      ? this.attempt(join(dir, name), () => statSync(join(dir, name)))
      : entry
    return target?.isFile() ?? false
  }

  text(path: string): string | undefined {
    return this.attempt(path, () => decodeText(readFileSync(path)))
  }

  manifest(dir: string): Manifest {
    if (!this.manifests.has(dir)) {
      try {
        this.manifests.set(dir, readManifest(dir))
      } catch (error) {
        this.manifests.set(dir, {})
        const file = join(dir, 'package.json')
        this.problems.add(messageOf(error).replaceAll(file, () => this.nameOf(file)))
      }
    }
    return this.manifests.get(dir)!
  }
}
