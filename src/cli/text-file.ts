// Files of the user's that a command rewrites. They go back to disk in the form they came in.
import { isUtf8 } from 'node:buffer'
import { accessSync, chmodSync, constants, mkdirSync, readFileSync, realpathSync } from 'node:fs'
import { renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { decodeLegacy, encodeLegacy, type CodePage } from '../text/code-page.js'
import { encodingOf } from '../text/decode.js'
import { messageOf } from '../text/format.js'
import { InputError } from './command.js'

export interface TextFile {
  /** Without the byte-order mark. */
  text: string
  encoding: 'utf-8' | 'utf-16le' | 'utf-16be'
  bom: boolean
  /** Where the bytes are not UTF-8 after all. */
  codePage?: CodePage
}

const BOM = '\ufeff'

export const NOT_UTF_8 =
  'it is saved in a legacy code page, such as Windows-1252 or Shift-JIS, and not as UTF-8'

export const EMPTY_FILE: TextFile = { text: '', encoding: 'utf-8', bom: false }

/** Gives `undefined` when there is no such file. */
export function readTextFile(path: string): TextFile | undefined {
  try {
    const bytes = readFileSync(path)
    const unicode = encodingOf(bytes)
    if (unicode === 'utf-8' && !isUtf8(bytes)) {
      const bom = bytes.toString('utf-8', 0, 3) === BOM
      return { ...decodeLegacy(bytes.subarray(bom ? 3 : 0)), encoding: unicode, bom }
    }
    const text = new TextDecoder(unicode, { ignoreBOM: true, fatal: true }).decode(bytes)
    const bom = text.startsWith(BOM)
    return { text: bom ? text.slice(1) : text, encoding: unicode, bom }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined
    throw new InputError(`Cannot read ${path}: ${messageOf(error)}`)
  }
}

/** Replaces the file in one step, so that a crash or a full disk leaves the old one whole. */
export function writeTextFile(path: string, file: TextFile): void {
  let draft: string | undefined
  try {
    const existing = statSync(path, { throwIfNoEntry: false })
    // A rename would replace a link in place of its target, and would ignore a read-only flag.
    const target = existing ? realpathSync(path) : path
    if (existing) accessSync(target, constants.W_OK)
    mkdirSync(dirname(target), { recursive: true })
    draft = `${target}.${process.pid}.tmp`
    writeFileSync(draft, encode(file))
    if (existing) chmodSync(draft, existing.mode)
    renameSync(draft, target)
  } catch (error) {
    if (draft) rmSync(draft, { force: true })
    throw new InputError(`Cannot write ${path}: ${messageOf(error)}`)
  }
}

function encode({ text, encoding, bom, codePage }: TextFile): Buffer {
  if (codePage) return Buffer.concat([Buffer.from(bom ? BOM : ''), encodeLegacy(text, codePage)])
  const marked = bom ? BOM + text : text
  if (encoding === 'utf-16be') return Buffer.from(marked, 'utf-16le').swap16()
  return Buffer.from(marked, encoding)
}

/** Unlike `trimEnd()`, it keeps U+00A0, which in a legacy code page may be half of a character. */
export function withoutTrailingSpace(text: string): string {
  let end = text.length
  while (end > 0 && ' \t\r\n'.includes(text[end - 1]!)) end--
  return text.slice(0, end)
}

/** What ends the first line. */
export function lineEndingOf(text: string): string {
  return /\r\n|\n|\r/.exec(text)?.[0] ?? '\n'
}
