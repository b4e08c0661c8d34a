// What the catalog says of the tables in a plan.

export interface TableColumn {
  name: string
  quoted: string
  /** Postgres's `typcategory`. */
  category: string
  type: string
  /** A CHECK lists its values, as an enum would. */
  isListed: boolean
  isPartitionKey: boolean
}

export interface TableIndex {
  isBtree: boolean
  /** Each is a column, quoted, or an expression. */
  keys: string[]
  /** The condition of a partial index. It may hold values. */
  predicate: string | null
}

export interface Table {
  schema: string
  name: string
  /** Where an index is made: for a partition, on the table that it is part of. */
  root: { schema: string; name: string; quoted: string }
  /** A plain table or a materialized view, which no extension owns. */
  isIndexable: boolean
  columns: TableColumn[]
  indexes: TableIndex[]
}

/** Takes a JSON list of `{ schema, name }`, and gives a JSON list of `Table`. */
export const TABLES = `
SELECT coalesce(json_agg(json_build_object(
  'schema', n.nspname, 'name', c.relname,
  'root', json_build_object('schema', rn.nspname, 'name', r.relname, 'quoted',
    CASE rn.nspname WHEN 'public' THEN '' ELSE quote_ident(rn.nspname) || '.' END || quote_ident(r.relname)),
  'isIndexable', c.relkind IN ('r', 'm') AND NOT EXISTS (
    SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = r.oid AND deptype = 'e'),
  'columns', (
    SELECT coalesce(json_agg(json_build_object(
      'name', a.attname, 'quoted', quote_ident(a.attname), 'category', t.typcategory, 'type', t.typname,
      'isListed', EXISTS (
        SELECT FROM pg_constraint WHERE conrelid = c.oid AND contype = 'c' AND conkey = ARRAY[a.attnum]
          AND pg_get_constraintdef(oid) LIKE '%= ANY (%'),
      'isPartitionKey', EXISTS (
        SELECT FROM pg_partition_ancestors(c.oid) up
          JOIN pg_partitioned_table p ON p.partrelid = up.relid
          JOIN pg_attribute k ON k.attrelid = p.partrelid AND k.attnum = ANY (p.partattrs)
        WHERE k.attname = a.attname))), '[]')
    FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
    WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped),
  'indexes', (
    SELECT coalesce(json_agg(json_build_object(
      'isBtree', am.amname = 'btree', 'predicate', pg_get_expr(i.indpred, i.indrelid),
      'keys', ARRAY(SELECT pg_get_indexdef(i.indexrelid, k, true) FROM generate_series(1, i.indnkeyatts) k))), '[]')
    FROM pg_index i JOIN pg_class ic ON ic.oid = i.indexrelid JOIN pg_am am ON am.oid = ic.relam
    WHERE i.indrelid = c.oid AND i.indisvalid)
)), '[]')::text
FROM json_to_recordset($1::text::json) AS wanted (schema text, name text)
  JOIN pg_namespace n ON n.nspname = wanted.schema
  JOIN pg_class c ON c.relnamespace = n.oid AND c.relname = wanted.name
  JOIN pg_class r ON r.oid = coalesce(pg_partition_root(c.oid), c.oid)
  JOIN pg_namespace rn ON rn.oid = r.relnamespace`

/** Changes when a table, a view, a column or an index comes or goes, and not when rows do. */
export const SCHEMA_STAMP = `
SELECT concat_ws(' ', count(*), sum(c.oid::int8), sum(c.xmin::text::int8), count(*) FILTER (WHERE i.indisvalid))
FROM pg_class c LEFT JOIN pg_index i ON i.indexrelid = c.oid
WHERE c.relpersistence <> 't' AND c.oid >= 16384`

const SYSTEM_SCHEMA = /^(pg_|information_schema$|_timescaledb)/
const MIGRATIONS =
  /(^|_)migrations?(_lock|_table)?$|^(SequelizeMeta|pgmigrations|flyway_schema_history|databasechangelog(lock)?)$/

/** Whether the app's owner would ever give it an index. */
export function isAppTable({ isIndexable, root }: Table): boolean {
  return isIndexable && !SYSTEM_SCHEMA.test(root.schema) && !MIGRATIONS.test(root.name)
}
