// PostgREST's filters as SQL conditions, so that the SQL reader tells items from pages and lists.
import { entriesOf, quotedName } from './names.js'

const MAX_DEPTH = 8

const OPERATORS = new Map(
  Object.entries({
    eq: '=',
    neq: '<>',
    gt: '>',
    gte: '>=',
    lt: '<',
    lte: '<=',
    like: 'LIKE',
    ilike: 'ILIKE',
    match: '~',
    imatch: '~*',
    in: 'IN',
    is: 'IS',
    isdistinct: 'IS DISTINCT FROM',
    cs: '@>',
    cd: '<@',
    ov: '&&',
    sl: '<<',
    sr: '>>',
    nxl: '&>',
    nxr: '&<',
    adj: '-|-',
    fts: '@@',
    plfts: '@@',
    phfts: '@@',
    wfts: '@@',
  }),
)

const TEST = /^(not\.)?([a-z]+)(?:\((\w+)\))?\.(.*)$/s
const GROUP_KEY = /^(.+?\.)??(not\.)?(and|or)$/
const GROUP = /^\s*(not\.)?(and|or)\s*(\(.*\))\s*$/s
const MEMBER = /^\s*("[^"]*"|[^.]+)\.(.*)$/s

/** SQL with a `?` for each of its values. */
export interface Condition {
  sql: string
  values: unknown[]
}

const unquoted = (value: string): string => value.replace(/^"(.*)"$/s, '$1')

/** `makers.address->>city` */
function fieldOf(field: string): Condition | undefined {
  const [path = '', ...keys] = field.split(/->>?/)
  const names = path.split('.').map(quotedName)
  if (names.includes(undefined)) return undefined
  const arrows = field.match(/->>?/g) ?? []
  return { sql: names.join('.') + arrows.map((arrow) => ` ${arrow} ?`).join(''), values: keys }
}

function operandOf(operator: string, modifier: string, value: string): Condition | undefined {
  if (operator === 'in') {
    if (!value.startsWith('(') || !value.endsWith(')')) return undefined
    const entries = entriesOf(value.slice(1, -1)).map(unquoted)
    return { sql: '(?)', values: [entries.length === 1 ? entries[0] : entries] }
  }
  if (operator === 'is' && value === 'null') return { sql: 'NULL', values: [] }
  const isList = modifier === 'any' || modifier === 'all'
  return { sql: isList ? `${modifier.toUpperCase()} (?)` : '?', values: [unquoted(value)] }
}

function testOf(field: string, test: string): Condition | undefined {
  const [, not, operator = '', modifier = '', value = ''] = TEST.exec(test) ?? []
  const symbol = OPERATORS.get(operator)
  const left = symbol && fieldOf(field)
  const right = left && operandOf(operator, modifier, value)
  if (!left || !right) return undefined
  return {
    sql: `${not ? 'NOT ' : ''}${left.sql} ${symbol} ${right.sql}`,
    values: [...left.values, ...right.values],
  }
}

/** Apps build these from text, so one member that is no filter puts all its neighbours in doubt. */
function groupOf(
  table: string,
  [not, joint = '', list = '']: (string | undefined)[],
  depth: number,
): Condition | undefined {
  if (depth > MAX_DEPTH || !list.startsWith('(') || !list.endsWith(')')) return undefined
  const members: Condition[] = []
  for (const entry of entriesOf(list.slice(1, -1))) {
    const group = GROUP.exec(entry)
    const [, field = '', test = ''] = MEMBER.exec(entry) ?? []
    const member = group ? groupOf(table, group.slice(1), depth + 1) : testOf(table + field, test)
    if (!member) return undefined
    members.push(member)
  }
  const sql = members.map((member) => member.sql).join(` ${joint.toUpperCase()} `)
  return { sql: `${not ? 'NOT ' : ''}(${sql})`, values: members.flatMap(({ values }) => values) }
}

/** One parameter of the query string, if it is a filter. */
export function conditionOf(key: string, value: string): Condition | undefined {
  const [isGroup, table = '', not, joint] = GROUP_KEY.exec(key) ?? []
  return isGroup ? groupOf(table, [not, joint, value], 0) : testOf(key, value)
}
