import type { PoolUse } from '../../model/pool-use.js'

const MAX_POOLS = 100

const readers = new Set<() => PoolUse | undefined>()
const known = new WeakSet<object>()

/** Follows a pool without keeping it alive. `read` returns `undefined` once the pool has ended. */
export function trackPool<Pool extends object>(
  pool: Pool,
  read: (pool: Pool) => PoolUse | undefined,
): void {
  if (known.has(pool)) return
  known.add(pool)
  if (readers.size >= MAX_POOLS && poolUse().length >= MAX_POOLS) return
  readers.add(weakReader(new WeakRef(pool), read))
}

function weakReader<Pool extends object>(
  reference: WeakRef<Pool>,
  read: (pool: Pool) => PoolUse | undefined,
): () => PoolUse | undefined {
  return () => {
    const pool = reference.deref()
    return pool && read(pool)
  }
}

/** The pools that are open now. */
export function poolUse(): PoolUse[] {
  return [...readers].flatMap((reader) => {
    const use = reader()
    if (!use) readers.delete(reader)
    return use ?? []
  })
}
