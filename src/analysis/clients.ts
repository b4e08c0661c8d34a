// Which constructions are worth counting, by name. The loader and `scan` share it.

/** A client that holds connections, or is costly to make. */
export interface KnownClient {
  /** The package that holds the connections, as it is named to the user. */
  driver: string
  /** The source of an expression for the whole of what is imported. Default: anything. */
  source?: string
  /** Its classes and factories. */
  exports: string[]
  /** What its default export is called. */
  defaultName?: string
  /** Only its first argument tells whether it connects, where to, or how often. */
  readsArgument?: true
  /** Release 0.1.0 did not count it. */
  generation?: 2
}

const REDIS = 'redis|@redis/client'
const LIBSQL_BUILDS = '(?:/(?:node|web|ws|sqlite3))?'

/** Drizzle's folders for the drivers that hold connections. The others speak HTTP, or are given a client. */
const DRIZZLE_FOLDERS = {
  pg: 'node-postgres',
  postgres: 'postgres-js',
  mysql2: 'mysql2|singlestore',
  neon: 'neon-serverless',
  libsql: `libsql${LIBSQL_BUILDS}`,
  sqlite: 'better-sqlite3|bun-sqlite',
  pglite: 'pglite',
  bun: 'bun-sql',
  gel: 'gel',
}

const FIRST_CLIENTS: KnownClient[] = [
  { driver: 'pg', source: 'pg(?:-pool)?', exports: ['Pool', 'Client'], defaultName: 'Pool' },
  // The client is generated into a folder of the user's choice.
  { driver: 'prisma', exports: ['PrismaClient'] },
  { driver: 'postgres', source: 'postgres\\d?', exports: [], defaultName: 'postgres' },
  { driver: 'mysql2', source: 'mysql2?(?:/promise)?', exports: ['createPool', 'createConnection'] },
  { driver: 'ioredis', source: 'ioredis', exports: ['Redis', 'Cluster'], defaultName: 'Redis' },
  { driver: 'redis', source: REDIS, exports: ['createClient', 'createCluster'] },
  { driver: 'mongodb', source: 'mongodb', exports: ['MongoClient'] },
  {
    driver: 'shiki',
    source: '(?:shiki|@shikijs/core)(?:/[\\w./-]*)?',
    exports: ['createHighlighter', 'createHighlighterCore', 'getHighlighter'],
  },
]

const LATER_CLIENTS: KnownClient[] = [
  ...Object.entries(DRIZZLE_FOLDERS).map(([driver, folders]): KnownClient => ({
    driver,
    source: `drizzle-orm/(?:${folders})`,
    exports: ['drizzle'],
    readsArgument: true,
  })),
  { driver: 'knex', source: 'knex', exports: ['knex'], defaultName: 'knex' },
  { driver: 'mongoose', source: 'mongoose', exports: ['createConnection'] },
  {
    driver: 'libsql',
    source: `@libsql/client${LIBSQL_BUILDS}`,
    exports: ['createClient'],
    readsArgument: true,
  },
  {
    driver: 'redis',
    source: REDIS,
    exports: ['createClientPool', 'createSentinel'],
    readsArgument: true,
  },
  {
    driver: 'mariadb',
    source: 'mariadb(?:/callback)?',
    exports: ['createPool', 'createConnection'],
    readsArgument: true,
  },
  // No client itself, but it hides the size of the pool that its PrismaClient opens.
  {
    driver: 'prisma-adapter',
    source: '@prisma/adapter-mariadb',
    exports: ['PrismaMariaDb'],
    readsArgument: true,
  },
]

export const KNOWN_CLIENTS: KnownClient[] = [
  ...FIRST_CLIENTS,
  ...LATER_CLIENTS.map((client) => ({ ...client, generation: 2 as const })),
]

/**
 * Packages whose instances hold no database connection, so that a second costs next to nothing:
 * clients that speak HTTP, and Prisma's adapters, which only their PrismaClient connects.
 */
export const CONNECTIONLESS_PACKAGES = [
  '@(?:supabase|upstash|aws-sdk|octokit|anthropic-ai)/[\\w-]+',
  '@planetscale/database|@tidbcloud/serverless|@tursodatabase/serverless|@vercel/kv',
  '@prisma/adapter-[\\w-]+',
  'stripe|openai|resend|octokit|graphql-request',
].join('|')

/** Values that cost nothing to make twice, as the source of an expression for whole class names. */
export const CHEAP_CLASSES = [
  '(?:Weak)?(?:Map|Set|Ref)',
  'URL\\w*|Date|RegExp|Promise|Proxy|Function|Object|String|Number|Boolean',
  '\\w*Array|\\w*ArrayBuffer|Buffer|DataView|Text(?:En|De)coder|\\w*Stream|Blob|File|FormData',
  '(?:Next|Image)?(?:Request|Response)|Headers|AbortController|(?:Shared)?Worker|\\w*Event',
  '\\w*(?:Error|Exception|Schema|Observer)|GraphQL\\w*|Zod\\w*|Ajv\\w*',
  '(?:Big)?Decimal|BigNumber|Big|Colou?r|Vector\\d|Matrix\\d|ObjectId|Slug\\w*',
].join('|')

const SOURCES = new Set(KNOWN_CLIENTS.flatMap(({ source }) => source ?? []))

/** Matches the text of any file that may construct a known client. */
export const CLIENT_HINT = new RegExp(`PrismaClient\\b|['"](?:${[...SOURCES].join('|')})['"]`)

/** Matches the text of any file that may hold a construction to count, and few others. */
export function constructionHint(extraNames: string[] = []): RegExp {
  return new RegExp(
    [
      `\\bnew\\s+(?!Intl\\.|(?:${CHEAP_CLASSES})\\b)[\\w$]+[\\w$.]*\\s*[(<;]`,
      CLIENT_HINT.source,
      ...extraNames.map((name) => name.replaceAll('$', '\\$')),
    ].join('|'),
  )
}
