// Reads any form of Vercel's config from its text. vercel.ts is never run.
import { parse as parseToml } from 'smol-toml'
import { messageOf } from '../text/format.js'
import { brokenVercelConfig, readVercelConfig } from '../hosts/vercel-config.js'
import type { VercelConfig } from '../hosts/vercel-config.js'
import { exportedConfig } from './static-value.js'
import { parseJson } from '../text/json.js'
import { lineAt } from '../text/lines.js'
import { parse } from './syntax/parse.js'

function valueOf(file: string, text: string): unknown {
  if (file.endsWith('.json')) return parseJson(text)
  if (file.endsWith('.toml')) return parseToml(text)
  const { program, errors } = parse(file, text)
  if (!errors[0]) return exportedConfig(program)
  throw new Error(`${errors[0].message} at line ${lineAt(text, errors[0].labels[0]?.start ?? 0)}`)
}

/** Never throws: a file that does not parse gives a config with one problem. */
export function parseVercelFile(file: string, text: string): VercelConfig {
  try {
    return readVercelConfig(valueOf(file, text), file)
  } catch (error) {
    // The TOML parser adds lines of the file, which may hold a secret.
    const [cause = ''] = messageOf(error).split('\n')
    const { line } = error as { line?: number }
    return brokenVercelConfig(file, line ? `${cause} at line ${line}` : cause)
  }
}
