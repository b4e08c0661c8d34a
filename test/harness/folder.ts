import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { onTestFinished } from 'vitest'
import { InputError, type Command } from '../../src/cli/command.js'

export type Files = Record<string, string | Buffer>

/** A folder that lasts for one test, in which commands run in this process. */
export function folderWith(files: Files) {
  const dir = mkdtempSync(join(tmpdir(), 'next checkup '))
  onTestFinished(() => rmSync(dir, { recursive: true }))
  for (const [file, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, file)), { recursive: true })
    writeFileSync(join(dir, file), content)
  }
  return {
    dir,
    read: (file: string) => readFileSync(join(dir, file), 'utf8'),
    run(command: Command, ...args: string[]) {
      const printed = { out: '', err: '' }
      const shell = {
        cwd: dir,
        env: {},
        paint: (_style: string, text: string) => text,
        out: (text: string) => (printed.out += text),
        err: (text: string) => (printed.err += text),
      }
      try {
        return { code: command.run(args, shell), ...printed }
      } catch (error) {
        if (!(error instanceof InputError)) throw error
        return { code: 2, out: printed.out, err: error.message }
      }
    },
  }
}
