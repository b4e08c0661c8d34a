// The kinds of database that can be known by a port, or by a word in a URL or a driver's name.

export interface System {
  /** As OpenTelemetry's `db.system.name`. */
  id: string
  title: string
  words: RegExp
  ports: number[]
}

const system = (id: string, title: string, words: RegExp, ...ports: number[]): System => ({
  id,
  title,
  words,
  ports,
})

const SYSTEMS = [
  // The others are pgbouncer's, Supabase's pooler's and CockroachDB's.
  system('postgresql', 'Postgres', /postgres|pgsql|^pg|cockroach|neon/i, 5432, 6432, 6543, 26257),
  system('mysql', 'MySQL', /mysql|mariadb/i, 3306),
  system('mongodb', 'MongoDB', /mongo/i, 27017, 27018, 27019),
  system('redis', 'Redis', /redis|valkey/i, 6379, 6380),
  system('microsoft.sql_server', 'SQL Server', /mssql|sql.?server/i, 1433),
  system('oracle.db', 'Oracle', /oracle/i, 1521),
  system('cassandra', 'Cassandra', /cassandra/i, 9042),
  system('neo4j', 'Neo4j', /neo4j|^bolt/i, 7687),
  system('memcached', 'Memcached', /memcache/i, 11211),
]

export function systemNamedIn(text: string): System | undefined {
  return SYSTEMS.find(({ words }) => words.test(text))
}

/** The usual ports, and those of variables such as `DATABASE_URL`, `REDIS_PORT` and `PGPORT`. */
export function databasePorts(env: NodeJS.ProcessEnv): Map<number, System> {
  const byPort = new Map(SYSTEMS.flatMap((one) => one.ports.map((port) => [port, one] as const)))
  for (const [name, value = ''] of Object.entries(env)) {
    // No `URL` can hold the several hosts of a replica set, or SQL Server's semicolons.
    const [, scheme, hosts = ''] = /^([\w+:]{1,32}):\/\/(?:[^/?]*@)?([^/?;]*)/.exec(value) ?? []
    const isPort = name.endsWith('PORT') && /^\d+$/.test(value)
    const named = systemNamedIn(isPort ? name : (scheme ?? ''))
    if (!named) continue
    for (const port of isPort ? [value] : (hosts.match(/(?<=:)\d+(?=,|$)/g) ?? []))
      byPort.set(Number(port), named)
  }
  return byPort
}
