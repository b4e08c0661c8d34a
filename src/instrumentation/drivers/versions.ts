// A hook that still fits a newer driver may miss that driver's new ways to send a call.
import { fs, Module, path } from '../../platform/builtins.js'
import { whenCalled } from '../patching/modules.js'
import { doubtDriver } from './unobserved.js'

/** For each `Target.driver`: its package, and the newest release line that the tests run. */
const NEWEST = {
  'better-sqlite3': ['better-sqlite3', '13'],
  ioredis: ['ioredis', '6'],
  libsql: ['libsql', '0.5'],
  mysql2: ['mysql2', '3'],
  neon: ['@neondatabase/serverless', '1'],
  pg: ['pg', '8'],
  postgres: ['postgres', '4'],
  redis: ['redis', '6'],
} as const

export type KnownDriver = keyof typeof NEWEST

const rankOf = (line: string): number =>
  line.startsWith('0.') ? Number(line.slice(2)) : 1000 * Number(line)

/** Its major version, or before 1.0 its minor too. */
function installedLine(name: string, from: string): string | undefined {
  for (const folder of Module.createRequire(from).resolve.paths(name) ?? []) {
    try {
      const manifest = fs.readFileSync(path.join(folder, name, 'package.json'), 'utf8')
      return /^(0\.)?\d+/.exec((JSON.parse(manifest) as { version: string }).version)?.[0]
    } catch {
      // It may be further up. A deployment that bundles it has it nowhere.
    }
  }
  return undefined
}

/**
 * If the driver is newer than the tests know, says so when one of `senders` is first called. `file`
 * is one of the driver's. A bundled driver has none, and is taken for the one that the app installed.
 */
export function checkVersion(
  driver: KnownDriver,
  prototype: object,
  senders: string[],
  file = path.join(process.cwd(), 'package.json'),
): void {
  const [name, newest] = NEWEST[driver]
  const line = installedLine(name, file)
  if (!line || rankOf(line) <= rankOf(newest)) return
  const text = `${name} ${line} is newer than the versions that next-checkup knows (up to ${newest}), so some of its calls may not be checked.`
  whenCalled('Checking versions', prototype, senders, () => doubtDriver(driver, text))
}
