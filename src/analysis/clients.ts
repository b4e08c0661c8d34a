// Which constructions are worth counting, by name. The loader and `scan` share it.

/** A client that holds connections, or is costly to make. */
export interface KnownClient {
  /** The package, as it is named to the user. */
  driver: string
  source: RegExp
  /** Its classes and factories. */
  exports: string[]
  /** What its default export is called. */
  defaultName?: string
}

export const KNOWN_CLIENTS: KnownClient[] = [
  { driver: 'pg', source: /^pg(-pool)?$/, exports: ['Pool', 'Client'], defaultName: 'Pool' },
  // The client is generated into a folder of the user's choice.
  { driver: 'prisma', source: /./, exports: ['PrismaClient'] },
  { driver: 'postgres', source: /^postgres\d?$/, exports: [], defaultName: 'postgres' },
  {
    driver: 'mysql2',
    source: /^mysql2?(\/promise)?$/,
    exports: ['createPool', 'createConnection'],
  },
  { driver: 'ioredis', source: /^ioredis$/, exports: ['Redis', 'Cluster'], defaultName: 'Redis' },
  {
    driver: 'redis',
    source: /^(redis|@redis\/client)$/,
    exports: ['createClient', 'createCluster'],
  },
  { driver: 'mongodb', source: /^mongodb$/, exports: ['MongoClient'] },
  {
    driver: 'shiki',
    source: /^(shiki|@shikijs\/core)(\/|$)/,
    exports: ['createHighlighter', 'createHighlighterCore', 'getHighlighter'],
  },
]

/** Values that cost nothing to make twice, as the source of an expression for whole class names. */
export const CHEAP_CLASSES = [
  '(?:Weak)?(?:Map|Set|Ref)',
  'URL\\w*|Date|RegExp|Promise|Proxy|Function|Object|String|Number|Boolean',
  '\\w*Array|\\w*ArrayBuffer|Buffer|DataView|Text(?:En|De)coder|\\w*Stream|Blob|File|FormData',
  '(?:Next|Image)?(?:Request|Response)|Headers|AbortController|(?:Shared)?Worker|\\w*Event',
  '\\w*(?:Error|Exception|Schema|Observer)|GraphQL\\w*|Zod\\w*|Ajv\\w*',
  '(?:Big)?Decimal|BigNumber|Big|Colou?r|Vector\\d|Matrix\\d|ObjectId|Slug\\w*',
].join('|')

/** Matches the text of any file that may hold a construction to count, and few others. */
export function constructionHint(extraNames: string[] = []): RegExp {
  const factories = KNOWN_CLIENTS.flatMap((client) => client.exports).filter((name) =>
    /^[a-z]/.test(name),
  )
  const names = [...factories, 'MongoClient', ...extraNames].join('|').replaceAll('$', '\\$')
  return new RegExp(
    `\\bnew\\s+(?!Intl\\.|(?:${CHEAP_CLASSES})\\b)[\\w$]+[\\w$.]*\\s*[(<;]|${names}|['"]postgres\\d?['"]`,
  )
}

/** Matches the text of any file that may construct a database client. */
export const CLIENT_HINT =
  /PrismaClient|['"](pg(-pool)?|postgres|mysql2?(\/promise)?|ioredis|redis|@redis\/client|mongodb)['"]/
