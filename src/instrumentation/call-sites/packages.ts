// What a package on a stack says about who repeats a call.

/** They stand between any two pieces of code, and are never why one runs. */
const FRAMEWORK =
  /^(next|next-checkup|react|react-dom|react-server-dom-\w+|graphql|@graphql-tools\/.*|@trpc\/.*|@sentry\/.*|@opentelemetry\/.*|@vercel\/otel|@swc\/helpers|tslib|dd-trace|newrelic|@?vitest.*|tinypool)$/

/** They make one call for each that they are given. */
const CLIENT =
  /^(pg(-.*)?|postgres|mysql2|better-sqlite3|libsql|ioredis|redis|mongodb|mongoose|kareem|mquery|drizzle-orm|kysely(-.*)?|knex|tarn|objection|typeorm|sequelize|retry-as-promised|slonik|\.prisma|axios|ky|ofetch|undici|promise-limit|@(prisma|libsql|tursodatabase|planetscale|neondatabase|redis|upstash|supabase|mikro-orm)\/.*|@vercel\/(postgres|kv))$/

/** The same, over HTTP. */
const HTTP_CLIENT =
  /^(got|p-cancelable|follow-redirects|(node|cross)-fetch|superagent|gaxios|graphql-request|stripe|@(aws-sdk|smithy)\/.*)$/

/** Of the packages between a driver and the app's line, the one that may loop on its own. */
export function libraryAmong(packages: string[]): string | undefined {
  const library = packages.findLast(
    (name) => ![FRAMEWORK, CLIENT, HTTP_CLIENT].some((known) => known.test(name)),
  )
  // Which of Payload's parts a stack still shows is chance, and they are released as one.
  return library?.startsWith('@payloadcms/') ? 'payload' : library
}

/** Whether the packages that called the app's function may have done so once per item. */
export function mayCallBack(packages: string[]): boolean {
  return libraryAmong(packages) !== undefined
}

/** Whether the package may call a function of the app's once per item, as a hook or a resolver. */
export function callsPerItem(name: string): boolean {
  return /^(graphql|@graphql-tools\/.*|@trpc\/.*)$/.test(name) || mayCallBack([name])
}
