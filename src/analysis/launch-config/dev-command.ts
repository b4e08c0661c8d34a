// Which command lines start `next dev`, directly or through a script of package.json.

export type Bundler = 'turbopack' | 'webpack'

export interface DevCommand {
  /** The words before `next`: variables, wrappers, and Node.js with its flags. */
  before: string[]
  /** The words after `next dev`. */
  args: string[]
}

const NEXT_BINARY = /(^|[\\/])next(\.cmd)?$/
const PACKAGE_MANAGER = /(^|[\\/])(npm|pnpm|yarn|bun)(\.cmd)?$/

export function wordsOf(line: string): string[] {
  const words = line.match(/(?:[^\s"']|"[^"]*"|'[^']*')+/g) ?? []
  return words.map((word) => word.replace(/["']/g, ''))
}

/** Gives `undefined` for anything that is not plainly the dev server of the current folder. */
export function devCommandOf(
  words: string[],
  scripts: Record<string, string> = {},
): DevCommand | undefined {
  if (words.includes('cd')) return undefined
  const start = words.findIndex((word) => NEXT_BINARY.test(word))
  if (start >= 0) {
    const rest = words.slice(start + 1)
    const end = rest.findIndex((word) => /^[&|;>]/.test(word))
    const own = end < 0 ? rest : rest.slice(0, end)
    const args = own[0] === 'dev' ? own.slice(1) : own
    // A leading word is another command, such as `build`, or another app's folder.
    const isDev = args[0] === undefined || args[0].startsWith('-')
    return isDev ? { before: words.slice(0, start), args } : undefined
  }

  const manager = words.findIndex((word) => PACKAGE_MANAGER.test(word))
  if (manager < 0) return undefined
  const rest = words.slice(manager + 1)
  const [name = '', ...extra] = /^run(-script)?$/.test(rest[0] ?? '') ? rest.slice(1) : rest
  const script: unknown = scripts[name]
  const inner = typeof script === 'string' ? devCommandOf(wordsOf(script)) : undefined
  if (!inner) return undefined
  // npm keeps for itself every flag that comes before `--`.
  const isNpm = PACKAGE_MANAGER.exec(words[manager] ?? '')?.[2] === 'npm'
  if (isNpm && extra.length > 0 && extra[0] !== '--') return undefined
  return {
    before: [...words.slice(0, manager), ...inner.before],
    args: [...inner.args, ...extra.filter((word) => word !== '--')],
  }
}

/** The bundler that the command's flags choose, if they choose one. */
function bundlerFlagOf({ args }: DevCommand): Bundler | undefined {
  if (args.includes('--webpack')) return 'webpack'
  return args.includes('--turbopack') || args.includes('--turbo') ? 'turbopack' : undefined
}

/** The major version in `16.1.0` or `^16`; `undefined` for `latest` and open ranges. */
export function majorOf(version: string | undefined): number | undefined {
  const digits = /^[\^~]?(\d+)(\.|$)/.exec(version ?? '')?.[1]
  return digits === undefined ? undefined : Number(digits)
}

/** The bundler that `command` runs. Turbopack is the default from Next.js 16. */
export function bundlerOf(
  command: DevCommand | undefined,
  nextVersion: string | undefined,
): Bundler | undefined {
  const major = majorOf(nextVersion)
  const byDefault = major === undefined ? undefined : major >= 16 ? 'turbopack' : 'webpack'
  return (command && bundlerFlagOf(command)) ?? byDefault
}
