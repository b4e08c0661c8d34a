import { WRITE_VERBS, words } from './keywords.js'
import {
  type Group,
  isName,
  isParenthesized,
  isSubquery,
  type Node,
  type Path,
  readPath,
  startsLimit,
} from './tree.js'

/** What one statement does, and to which tables. */
export interface Outline {
  /** The main verb, in upper case. Empty when there is none. */
  operation: string
  table: Path | undefined
  tables: Path[]
  /** The tables of its writing verbs, those in WITH queries too. */
  written: Path[]
  /** The verbs and tables, in order and as written. */
  summary: string[]
  /** The functions that it calls, in upper case. */
  calls: string[]
  writes: boolean
  limited: boolean
  ordered: boolean
}

const DEFINITION_VERBS = words('CREATE ALTER DROP TRUNCATE')
const OBJECT_TYPES = words(
  'TABLE INDEX VIEW SCHEMA SEQUENCE TYPE FUNCTION TRIGGER EXTENSION DATABASE',
)
const TABLE_MODIFIERS = words(`
  ONLY LATERAL IF NOT EXISTS CONCURRENTLY OR IGNORE REPLACE ABORT FAIL ROLLBACK LOW_PRIORITY INTO FROM
`)
const AFTER_SOURCES = words('WHERE GROUP ORDER HAVING WINDOW LIMIT SET RETURNING FOR VALUES UNION')

export function outlineOf(nodes: Node[], hiddenFrom: number): Outline {
  return new Outliner(hiddenFrom).run(nodes)
}

class Outliner {
  private readonly outline: Outline = {
    operation: '',
    table: undefined,
    tables: [],
    written: [],
    summary: [],
    calls: [],
    writes: false,
    limited: false,
    ordered: false,
  }
  /** The main table of each WITH query, by its name. */
  private readonly withQueries = new Map<string, Path | undefined>()

  constructor(private readonly hiddenFrom: number) {}

  run(nodes: Node[]): Outline {
    const { outline } = this
    const verb = mainVerb(nodes)
    if (verb?.type !== 'word' || verb.end > this.hiddenFrom) return outline
    outline.operation = verb.keyword
    if (isQueryVerb(verb.keyword)) {
      outline.table = this.visit(nodes, false) ?? outline.tables[0]
    } else {
      outline.summary.push(verb.text)
      if (DEFINITION_VERBS.has(verb.keyword)) this.readDefinition(nodes)
    }
    return outline
  }

  private readDefinition(nodes: Node[]): void {
    const typeAt = nodes.slice(0, 5).findIndex((node) => OBJECT_TYPES.has(node.keyword))
    const type = nodes[typeAt]
    const truncates = this.outline.operation === 'TRUNCATE'
    if (type?.type === 'word') this.outline.summary.push(type.text)
    else if (!truncates) return
    const path = readPath(nodes, skipModifiers(nodes, Math.max(typeAt, 0) + 1), this.hiddenFrom)
    if (!path || path.hidden) return
    this.outline.summary.push(path.full)
    if (truncates || type?.keyword === 'TABLE') this.outline.table = path
  }

  /** Notes all that the nodes do, and returns their main table. */
  private visit(nodes: Node[], inSources: boolean): Path | undefined {
    const { outline } = this
    let main: Path | undefined
    // FROM also occurs in EXTRACT(… FROM …), where no verb comes before it.
    let verb = inSources ? 'SELECT' : ''
    let expectsTable = inSources
    for (let at = 0; at < nodes.length; at++) {
      if (expectsTable) at = skipModifiers(nodes, at)
      const node = nodes[at]
      if (!node) break
      const before = nodes[at - 1]?.keyword
      const isSource = expectsTable
      expectsTable = false

      if (node.type === 'group') {
        const table = this.visitGroup(node, isSource)
        if (isSource || (at === 0 && !verb)) main ??= table
        else if (!verb && nodes[0]?.keyword === 'WITH') this.noteWithQuery(nodes, at, table)
      } else if (node.type === 'word' && startsQuery(nodes, at, verb)) {
        verb = node.keyword
        if (node.end <= this.hiddenFrom) outline.summary.push(node.text)
        outline.writes ||= verb !== 'SELECT'
        expectsTable = inSources = verb !== 'SELECT'
      } else if (startsLimit(nodes, at)) {
        outline.limited = true
        inSources = false
      } else if (isName(node) && !AFTER_SOURCES.has(node.keyword)) {
        const path = readPath(nodes, at, this.hiddenFrom)!
        const takesColumns = isSource && verb !== 'SELECT'
        if (isParenthesized(nodes[path.end]) && !takesColumns) {
          if (before !== 'AS' && before !== '::') outline.calls.push(path.name.toUpperCase())
        } else if (isSource) {
          if (verb !== 'SELECT') outline.written.push(path)
          const table = this.noteTable(path)
          main ??= table
        }
        at = path.end - 1
      } else if (verb && startsSources(nodes, at)) {
        expectsTable = inSources = true
      } else if (node.keyword === ',') {
        expectsTable = inSources
      } else if (AFTER_SOURCES.has(node.keyword) || node.keyword === 'UPDATE') {
        outline.ordered ||= node.keyword === 'ORDER'
        inSources = false
      }
    }
    return main
  }

  private visitGroup(group: Group, isSource: boolean): Path | undefined {
    return this.visit(group.nodes, isSource && !isSubquery(group))
  }

  /** Reads `name [(columns)] AS [[NOT] MATERIALIZED]` backwards from the query at `at`. */
  private noteWithQuery(nodes: Node[], at: number, table: Path | undefined): void {
    const as = [at - 1, at - 2, at - 3].find((index) => nodes[index]?.keyword === 'AS')
    if (as === undefined) return
    const path = readPath(nodes, as - (isParenthesized(nodes[as - 1]) ? 2 : 1), this.hiddenFrom)
    if (path) this.withQueries.set(path.full.toUpperCase(), table)
  }

  private noteTable(path: Path): Path | undefined {
    const name = path.full.toUpperCase()
    if (this.withQueries.has(name)) return this.withQueries.get(name)
    if (name === 'DUAL') return undefined
    this.outline.tables.push(path)
    if (!path.hidden) this.outline.summary.push(path.full)
    return path
  }
}

function isQueryVerb(keyword: string): boolean {
  return keyword === 'SELECT' || WRITE_VERBS.has(keyword)
}

function mainVerb(nodes: Node[]): Node | undefined {
  const [first] = nodes
  if (first?.type === 'group') return mainVerb(first.nodes)
  if (first?.keyword !== 'WITH') return first
  const last = nodes.findLast((node) => node.type === 'group')
  return nodes.find((node) => isQueryVerb(node.keyword)) ?? (last && mainVerb(last.nodes))
}

/** A write verb after another verb belongs to FOR UPDATE, DO UPDATE and the like. */
function startsQuery(nodes: Node[], at: number, verb: string): boolean {
  const { keyword } = nodes[at]!
  if (keyword === 'SELECT') return true
  const leads = at === 0 || (nodes[0]?.keyword === 'WITH' && isParenthesized(nodes[at - 1]))
  return !verb && leads && WRITE_VERBS.has(keyword) && isTablePlace(nodes[at + 1])
}

function isTablePlace(node: Node | undefined): boolean {
  return node?.type === 'word' || node?.type === 'name' || node?.type === 'placeholder'
}

function startsSources(nodes: Node[], at: number): boolean {
  const { keyword } = nodes[at]!
  if (keyword === 'FROM') return nodes[at - 1]?.keyword !== 'DISTINCT'
  return keyword === 'JOIN' || (keyword === 'USING' && isName(nodes[at + 1]))
}

function skipModifiers(nodes: Node[], at: number): number {
  while (TABLE_MODIFIERS.has(nodes[at]?.keyword ?? '')) at++
  return at
}
