// Has Postgres plan one statement, without running it and without its values.
import type { PlanFacts } from '../../model/plan.js'
import { TABLES, type Table } from './catalog.js'
import type { Connection } from './connection.js'
import { flatten, type PlanNode } from './scans.js'
import { verdictOn } from './verdict.js'

const NAME = 'next_checkup_plan'
/** Statements over more tables and partitions than this are not judged. */
const MAX_SCANS = 200

/** All are local to the transaction, so none stays on a connection that a pooler hands on. */
const SETTINGS = Object.entries({
  statement_timeout: '2s',
  lock_timeout: '200ms',
  idle_in_transaction_session_timeout: '10s',
  plan_cache_mode: 'force_generic_plan',
  enable_seqscan: 'off',
  // So that an order which an index can give shows as such, and each join as a look-up.
  enable_sort: 'off',
  enable_hashjoin: 'off',
  enable_mergejoin: 'off',
  // Null arguments would prune every partition.
  enable_partition_pruning: 'off',
  max_parallel_workers_per_gather: '0',
  // What is turned off is priced so high that Postgres would compile the plan.
  jit: 'off',
}).map(([name, value]) => `set_config('${name}', '${value}', true)`)

export interface Question {
  sql: string
  searchPath?: string
}

async function planOf(connection: Connection, sql: string): Promise<PlanNode> {
  // PREPARE takes nothing but one query, so no text can make this an EXPLAIN ANALYZE.
  await connection.ask(`PREPARE ${NAME} AS ${sql}`)
  await connection.ask('SAVEPOINT prepared')
  try {
    const count = await connection.ask(
      `SELECT cardinality(parameter_types)::text FROM pg_prepared_statements WHERE name = '${NAME}'`,
    )
    const nulls = Array<string>(Number(count)).fill('NULL').join()
    const plan = await connection.ask(
      `EXPLAIN (VERBOSE, COSTS OFF, FORMAT JSON) EXECUTE ${NAME}${nulls && `(${nulls})`}`,
    )
    return (JSON.parse(plan!) as [{ Plan: PlanNode }])[0].Plan
  } finally {
    // A prepared statement outlives its transaction, after which a pooler gives us another session.
    await connection.ask('ROLLBACK TO prepared')
    await connection.ask(`DEALLOCATE ${NAME}`)
  }
}

/** A lock or a timeout, which says nothing of the statement. */
export function isPassing(error: unknown): boolean {
  return /^(55P03|57014|40)/.test(String((error as { code?: unknown } | undefined)?.code))
}

/** Gives nothing for a statement that Postgres refuses. An error's message may quote the statement. */
export async function explain(
  connection: Connection,
  { sql, searchPath }: Question,
): Promise<PlanFacts | undefined> {
  await connection.ask('BEGIN READ ONLY')
  try {
    await connection.ask(`SELECT ${SETTINGS.join(', ')}`)
    if (searchPath !== undefined)
      await connection.ask("SELECT set_config('search_path', $1, true)", [searchPath])
    // If it is the connection that has failed, so will the ROLLBACK.
    const plan = await planOf(connection, sql).catch((error: unknown) => {
      if (isPassing(error)) throw error
    })
    const flat = plan && flatten(plan)
    if (!flat || flat.scans.length > MAX_SCANS) return undefined
    const relations = new Set(flat.scans.flatMap(({ relation }) => JSON.stringify(relation) ?? []))
    const tables = await connection.ask(TABLES, [`[${[...relations].join()}]`])
    return verdictOn(flat, JSON.parse(tables!) as Table[])
  } finally {
    await connection.ask('ROLLBACK')
  }
}
