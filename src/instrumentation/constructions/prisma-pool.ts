// Where a Prisma client connects, and how many connections it may open.
import { fs } from '../../platform/builtins.js'

/** The adapters that hand their config to a pg pool, which takes no size from a URL. */
const PG_ADAPTERS = ['@prisma/adapter-pg', '@prisma/adapter-neon']
const PG_POOL_SIZE = 10
/** Not SQLite's files, nor Accelerate, which pools on its own side. */
const POOLED_URL = /^(postgres(ql)?|mysql|sqlserver):/

interface Pool {
  url?: string
  /** Absent where it has no pool of its own, or one whose size cannot be read. */
  max?: number
}

export interface PrismaConfig {
  adapter?: { adapterName?: string; config?: Pool | string; externalPool?: unknown }
  /** From the schema. */
  inlineDatasources?: Record<string, { url?: { value?: string; fromEnvVar?: string } }>
  /** From the options `datasources` and `datasourceUrl`. */
  overrideDatasources?: Record<string, { url?: string } | undefined>
}

/** As Prisma's engine counts them on Linux: without hyperthreads, and whatever a container may use. */
function physicalCores(): number {
  const text = fs.existsSync('/proc/cpuinfo') ? fs.readFileSync('/proc/cpuinfo', 'utf8') : ''
  const sockets = new Map(
    Array.from(text.matchAll(/^physical id\s*: (\d+)[^]*?^cpu cores\s*: (\d+)/gm), (match) => [
      match[1],
      Number(match[2]),
    ]),
  )
  const cores = [...sockets.values()].reduce((sum, count) => sum + count, 0)
  return cores || process.getBuiltinModule('node:os').availableParallelism()
}

let cores: number | undefined

function enginePool({ inlineDatasources = {}, overrideDatasources }: PrismaConfig): Pool {
  const [name = '', source] = Object.entries(inlineDatasources)[0] ?? []
  const { value, fromEnvVar } = source?.url ?? {}
  const url = overrideDatasources?.[name]?.url || value || process.env[fromEnvVar ?? '']
  if (!url || !POOLED_URL.test(url)) return { url }
  const limit = Number(/[?&;]connection_?limit=(\d+)/i.exec(url)?.[1])
  return { url, max: limit || (cores ??= physicalCores()) * 2 + 1 }
}

export function prismaPool(engine: PrismaConfig = {}): Pool {
  if (!engine.adapter) return enginePool(engine)
  const { adapterName = '', config, externalPool } = engine.adapter
  const pool = typeof config === 'string' ? { url: config } : config
  // The app's own pool is counted where it is made.
  const hasPool = pool && !externalPool && PG_ADAPTERS.includes(adapterName)
  return { ...pool, max: hasPool ? pool.max || PG_POOL_SIZE : undefined }
}
