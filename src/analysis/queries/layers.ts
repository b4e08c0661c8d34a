// Recognises a query by how its library is called, and by where its client comes from.
import type { Node } from 'oxc-parser'
import type { Action, Library } from '../../model/written-query.js'
import type { SourceFile } from '../project/source-file.js'
import { CLIENT, ONLY_ORMS } from '../query-names.js'
import { bindingOf, constantOf } from '../syntax/bindings.js'
import { propertyOf } from '../syntax/patterns.js'
import { isFunction, lastName, unwrapped, wrapped, type NodeOf } from '../syntax/walk.js'
import { functionOf, libraryOf, valueOf } from './values.js'

/** With an import of a library, this takes in every file that holds a query. */
export const QUERY_HINT =
  /\.(find(Many|First|Unique|One|By|All)|(select|delete)From|insertInto|updateTable|(insert|update|delete)(One|Many)|countDocuments|rpc\(|save\(|query\b|execute\b|prepare\(|collection\b|from\((?!\{|new ))|(?:[pP]risma|[rR]edis|[sS]upabase|Model|Repo|\b(?:db|tx|trx|database|payload|kv|client))\w*\s*[?!]?\.|\b(?:knex|db|trx)\(|\b[A-Z]\w+\s*\.(find|create|aggregate|exists|distinct|count|update|destroy)[(<]|sql\s*[`<]|\$(query|execute)Raw|['"`]\s*(select|SELECT|insert|INSERT|UPDATE|DELETE)\s/

const SQL =
  /^\s*(select\s[\s\S]*\bfrom\s|select\s+[\w.]+\(|(insert|replace)\s+(\w+\s+){0,2}into\s|update\s[\s\S]+\sset\s|delete\s+from\s|with\s[\s\S]+\bas\s*\()/i
const SENDS_SQL = /query|^(\$?execute\w*|exec|sql|raw|unsafe|prepare|run|all|get)$/i
const PRISMA = /^(count|aggregate|groupBy|upsert|(create|update|delete)(Many(AndReturn)?)?)$/
const KYSELY = /^(selectFrom|insertInto|updateTable|deleteFrom)$/
const VERB = /^(select|insert|update|upsert|delete)$/
const PAYLOAD = /^(find|findByID|findVersions|count|create|update|delete)$/
const DOCUMENTS =
  /^(find|find(One|ById)(And(Update|Delete|Replace))?|exists|distinct|countDocuments|aggregate|create|(insert|update|delete)(One|Many)|replaceOne)$/
const ENTITIES =
  /^(find(One|All|AndCount(All)?)?(By(Pk)?)?(OrFail)?|findOrCreate|count(By)?|exists(By)?|save|insert|update|upsert|delete|remove|destroy)$/
const REDIS_READ =
  /^(get|hget(all)?|hmget|exists|p?ttl|smembers|sismember|[sz]card|zscore|zrange|lrange|[hl]len)$/i
const REDIS_WRITE = /^(h?set|setex|h?del|unlink|expire|h?incr(by)?|[sz](add|rem)|[lr]push)$/i
const DRIZZLE_NEXT: Record<string, string | undefined> = {
  select: 'from',
  selectDistinct: 'from',
  selectDistinctOn: 'from',
  insert: 'values',
  update: 'set',
  delete: 'where',
}

export type Call = NodeOf<'CallExpression' | 'TaggedTemplateExpression'>

/** One `.name(…)` of a chain. */
export interface Link {
  name: string
  args: Node[]
}

export interface Match {
  library: Library
  method: string
  action: Action
  model?: string | undefined
  sql?: string
}

interface Written {
  file: SourceFile
  callee: Node
  method: string
  /** What the method is called on. */
  owner: Node | undefined
  args: Node[]
  /** What is chained to it. */
  links: Link[]
  /** The libraries that the app imports anywhere. */
  used: Set<Library>
}

export const calleeOf = (call: Call): Node =>
  unwrapped(call.type === 'CallExpression' ? call.callee : call.tag)

/** What a `const` of the same file was set to, or else the expression itself. */
export function writtenAs(expression: Node, depth = 0): Node {
  const node = unwrapped(expression)
  const value = node.type === 'Identifier' && depth < 4 ? constantOf(node) : undefined
  return value ? writtenAs(value, depth + 1) : node
}

/** The calls that are chained to `call`, and the whole expression. */
export function chainOf(call: Node): { links: Link[]; whole: Node } {
  const links: Link[] = []
  for (let whole = wrapped(call); ;) {
    const member = whole.parent
    const next = member?.type === 'MemberExpression' ? wrapped(member).parent : undefined
    if (next?.type !== 'CallExpression' || unwrapped(next.callee) !== member)
      return { links, whole }
    links.push({ name: lastName(member) ?? '', args: next.arguments })
    whole = wrapped(next)
  }
}

/** A string that is a plain name, as of a table or a column. */
export function nameIn(expression: Node | undefined): string | undefined {
  const node = expression && writtenAs(expression)
  const text = node?.type === 'Literal' ? node.value : undefined
  return typeof text === 'string' && /^[a-z_][\w.-]{0,62}$/i.test(text) ? text : undefined
}

function actionOf(method: string): Action {
  if (/upsert|OrCreate/i.test(method)) return 'upsert'
  if (/update|replace|^save$/i.test(method)) return 'update'
  if (/delete|^(del|remove|destroy)$/i.test(method)) return 'delete'
  return /^(create|insert)/i.test(method) ? 'insert' : 'read'
}

function matchOf(library: Library, method: string, model?: string, links: Link[] = []): Match {
  const merges = links.some(({ name }) =>
    /^(onConflictDoUpdate|onDuplicateKeyUpdate|merge)$/.test(name),
  )
  return { library, method, model, action: merges ? 'upsert' : actionOf(method) }
}

function statementIn(expression: Node | undefined): string | undefined {
  const node = expression && writtenAs(expression)
  if (node?.type === 'TaggedTemplateExpression') return statementIn(node.quasi)
  if (node?.type === 'ObjectExpression')
    return statementIn(
      (propertyOf(node, 'sql') ?? propertyOf(node, 'text') ?? propertyOf(node, 'query'))?.value,
    )
  const text =
    node?.type === 'TemplateLiteral'
      ? node.quasis.map(({ value }) => value.raw).join('?')
      : node?.type === 'Literal' && node.value
  return typeof text === 'string' && SQL.test(text) ? text : undefined
}

function statement({ file, method, owner, args }: Written): Match | undefined {
  // `const byId = db.prepare(…)`, and then `byId.get(id)`.
  const prepared = owner?.type === 'Identifier' ? writtenAs(owner) : undefined
  const isPrepared = prepared?.type === 'CallExpression' && lastName(prepared.callee) === 'prepare'
  if (!SENDS_SQL.test(method) && !CLIENT.test(method)) return undefined
  const sql = statementIn(isPrepared ? prepared.arguments[0] : args[0])
  const isPrisma = /^\$(query|execute)Raw/.test(method)
  if (!sql) return isPrisma ? { library: 'sql', method, action: 'other' } : undefined
  const writes =
    /\b(insert(?=\s+(\w+\s+){0,2}into)|update(?=\s+\S+\s[^()]*\bset\b)|delete(?=\s+from))/i
  const verb = writes.exec(sql)?.[1] ?? 'select'
  const action = /\b(do|key)\s+update\b/i.test(sql) ? 'upsert' : actionOf(verb)
  const isLock = action === 'read' && /\bfor\s+update\b|_lock\b|^(?![\s\S]*\bfrom\b)/i.test(sql)
  const library = owner && libraryOf(file, owner) === 'sqlite' ? 'sqlite' : 'sql'
  return { library, method, sql, action: isLock ? 'other' : action }
}

function prisma({ file, method, owner, args, used }: Written): Match | undefined {
  const isFind = ONLY_ORMS.test(method)
  const table = owner && (isFind || PRISMA.test(method)) ? writtenAs(owner) : undefined
  if (table?.type !== 'MemberExpression') return undefined
  const client = lastName(table.object) ?? ''
  if (isFind) return matchOf(client === 'query' ? 'drizzle-orm' : 'prisma', method, lastName(table))
  const library = libraryOf(file, table.object)
  const options = args[0] && writtenAs(args[0])
  const hasItsOptions = propertyOf(options, 'where') ?? propertyOf(options, 'data')
  const isPrisma = library
    ? library === 'prisma'
    : /prisma/i.test(client) ||
      (CLIENT.test(client) && (hasItsOptions || options?.type !== 'ObjectExpression')) ||
      (client === 'client' && used.has('prisma') && hasItsOptions)
  return isPrisma ? matchOf('prisma', method, lastName(table)) : undefined
}

function builder({ file, callee, method, owner, args, links, used }: Written): Match | undefined {
  const [next] = links
  if (!next) return undefined
  if (KYSELY.test(method)) return matchOf('kysely', method, nameIn(args[0]), links)
  const table = method.startsWith('select') ? next.args[0] : args[0]
  if (owner && table && DRIZZLE_NEXT[method] === next.name && !nameIn(table))
    return matchOf('drizzle-orm', method, lastName(table), links)
  const verb = links.find(({ name }) => /^(insert|update|del|delete)$/.test(name))?.name ?? 'select'
  const isKnex =
    used.has('knex') &&
    (owner ? /^(from|table|select)$/.test(method) : nameIn(args[0]) !== undefined) &&
    (libraryOf(file, callee) === 'knex' ||
      /^(knex|db|trx|tx)$/.test(lastName(owner ?? callee) ?? ''))
  if (isKnex || (method === 'knex' && nameIn(args[0])))
    return matchOf('knex', verb, method === 'select' ? undefined : nameIn(args[0]), links)
  if (
    used.has('supabase') &&
    method === 'from' &&
    owner &&
    VERB.test(next.name) &&
    lastName(owner) !== 'storage'
  )
    return matchOf('supabase', next.name, nameIn(args[0]))
  return undefined
}

function service({ file, method, owner, args }: Written): Match | undefined {
  if (!owner) return undefined
  const collection = PAYLOAD.test(method) && propertyOf(args[0], 'collection')
  const name = lastName(owner) ?? ''
  if (collection && (name === 'payload' || libraryOf(file, owner) === 'payload'))
    return matchOf('payload', method, nameIn(collection.value))
  if (method === 'rpc' && (/supabase/i.test(name) || libraryOf(file, owner) === 'supabase')) {
    const model = nameIn(args[0])
    const reads = /^(get|list|count|find|fetch)_/.test(model ?? '')
    return { library: 'supabase', method, model, action: reads ? 'read' : 'other' }
  }
  const reads = REDIS_READ.test(method)
  if (!reads && !REDIS_WRITE.test(method)) return undefined
  const made = writtenAs(owner)
  if (made.type === 'CallExpression' && /^(pipeline|multi)$/.test(lastName(made.callee) ?? ''))
    return undefined
  const library = libraryOf(file, owner) ?? (/^redis(Client)?$/.test(name) ? 'redis' : undefined)
  return library === 'redis' || library === 'upstash'
    ? { library, method, action: reads ? 'read' : 'other' }
    : undefined
}

const MODELLED: Library[] = ['mongoose', 'mongodb', 'typeorm', 'sequelize']

/** For a model that has no binding to follow, such as one that is passed in. */
function seemsModel({ file, method, owner, args: [first] }: Written, name: string): boolean {
  const made = valueOf(file, owner!)
  if (/^[\w.]*\bmodel(s\.|[(<])/.test(made.file.textOf(made.node).slice(0, 80))) return true
  const isItsOwn = /^(findOne|findBy(Id|Pk)|countDocuments|(insert|update|delete)(One|Many))/
  const takesFilter = first && /^(Object|Array)Expression$/.test(writtenAs(first).type)
  return (
    /^[A-Z][a-z]|[mM]odel$|[cC]ollection$|[rR]epo(sitory)?$/.test(name) &&
    (isItsOwn.test(method) || (/^(find|exists|aggregate)$/.test(method) && takesFilter === true))
  )
}

/** `document.save()`, where the document comes from a model, or is the item of a loop. */
function saving({ file, owner }: Written, likely: Library): Match | undefined {
  const isItem = owner?.type === 'Identifier' && bindingOf(owner)?.scope.type === 'ForOfStatement'
  const isLoaded = /^await\s[\w.]+\.find(One|ById|ByPk)\b/.test(file.textOf(writtenAs(owner!)))
  const library = libraryOf(file, owner!) ?? (isItem || isLoaded ? likely : undefined)
  if (!library || !MODELLED.includes(library) || library === 'mongodb') return undefined
  const action = writtenAs(owner!).type === 'NewExpression' ? 'insert' : 'update'
  return { library, method: 'save', action }
}

function model(written: Written): Match | undefined {
  const { file, callee, method, owner, args, used } = written
  const likely = MODELLED.find((library) => used.has(library))
  if (!owner || !likely || !(DOCUMENTS.test(method) || ENTITIES.test(method))) return undefined
  // An array's `find`, or a method that the app wrote itself.
  if ((args[0] && isFunction(valueOf(file, args[0]).node)) || functionOf(file, callee))
    return undefined
  if (method === 'save' && args.length === 0) return saving(written, likely)
  const made = writtenAs(owner)
  const isCollection = made.type === 'CallExpression' && lastName(made.callee) === 'collection'
  const name = isCollection ? nameIn(made.arguments[0]) : lastName(owner)
  const library =
    isCollection && likely.startsWith('mongo')
      ? 'mongodb'
      : (libraryOf(file, owner) ?? (seemsModel(written, name ?? '') ? likely : undefined))
  if (!library || !MODELLED.includes(library)) return undefined
  const fits = library.startsWith('mongo')
    ? DOCUMENTS.test(method)
    : ENTITIES.test(method) || (library === 'sequelize' && method === 'create')
  if (!fits) return undefined
  const upserts = args.some((argument) => propertyOf(argument, 'upsert'))
  return { ...matchOf(library, method, name), ...(upserts && { action: 'upsert' }) }
}

/** The query that begins with `call`, if one does. */
export function matchAt(file: SourceFile, call: Call, used: Set<Library>): Match | undefined {
  const callee = calleeOf(call)
  const written: Written = {
    file,
    callee,
    method: lastName(callee) ?? '',
    owner: callee.type === 'MemberExpression' ? unwrapped(callee.object) : undefined,
    args: call.type === 'CallExpression' ? call.arguments.map(unwrapped) : [call.quasi],
    links: chainOf(call).links,
    used,
  }
  return (
    statement(written) ?? builder(written) ?? service(written) ?? prisma(written) ?? model(written)
  )
}
