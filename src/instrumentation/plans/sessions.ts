// What the app has done to a connection that changes which table a name means.
import { tokenize, type Token } from '../../sql/tokens.js'
import type { Sent } from './connection.js'

const MAX_TEMPORARY = 100
const MAY_MATTER =
  /search_path|\b(schema|temp|temporary|commit|rollback|end|abort|discard|reset)\b/i
/** The path was set to something that cannot be read. */
const UNKNOWN = Symbol()

type Path = string | typeof UNKNOWN | undefined

interface Session {
  path?: Path
  /** Until the transaction ends. */
  local?: { path: Path }
  temporary: Set<string>
}

const sessions = new WeakMap<object, Session>()

function statementsIn(sql: string): Token[][] {
  const statements: Token[][] = [[]]
  for (const token of tokenize(sql, 'postgres').tokens) {
    if (token.keyword === ';') statements.push([])
    else statements.at(-1)!.push(token)
  }
  return statements.filter((tokens) => tokens.length > 0)
}

const nameOf = ({ type, text }: Token): string =>
  type === 'name' ? text.slice(1, -1) : text.toLowerCase()

function valueOf(token: Token | undefined, values: unknown): unknown {
  if (token?.type === 'placeholder') return (values as unknown[])?.[Number(token.text.slice(1)) - 1]
  if (token?.text.startsWith("'")) return token.text.slice(1, -1).replaceAll("''", "'")
  return token?.type === 'literal' ? token.text.toLowerCase() === 'true' : undefined
}

/** In `SET`, a string is one schema's name. */
function pathOf(list: Token[]): Path {
  if (list[0]?.keyword === 'DEFAULT') return undefined
  const quoted = (token: Token): string => `"${String(valueOf(token, [])).replaceAll('"', '""')}"`
  return list.map((token) => (token.text.startsWith("'") ? quoted(token) : token.text)).join('')
}

function apply(session: Session, tokens: Token[], values: unknown): void {
  const words = tokens.slice(0, 8).map(({ text }) => text.toUpperCase())
  const head = `${words.join(' ')} `
  const after = (prefix: string): Token[] => tokens.slice(prefix.split(' ').length - 1)
  function setPath(path: Path, isLocal: boolean): void {
    session.local = isLocal ? { path } : undefined
    if (!isLocal) session.path = path
  }

  const [set] = /^SET (SESSION |LOCAL )?("?SEARCH_PATH"? (TO|=)|SCHEMA) /.exec(head) ?? []
  const [create] = /^CREATE (\w+ )*?TEMP(ORARY)? (TABLE|VIEW) (IF NOT EXISTS )?/.exec(head) ?? []
  if (set) return setPath(pathOf(after(set)), words[1] === 'LOCAL')
  if (/^(RESET (ALL|SEARCH_PATH)|DISCARD ALL) /.test(head)) return setPath(undefined, false)
  if (/^(COMMIT|END|ABORT|ROLLBACK) (?!(\w+ )?TO )/.test(head)) session.local = undefined
  const created = create && after(create)[0]
  if (created && session.temporary.size < MAX_TEMPORARY) session.temporary.add(nameOf(created))

  for (const [at, token] of tokens.entries()) {
    if (nameOf(token) !== 'set_config' || valueOf(tokens[at + 2], values) !== 'search_path')
      continue
    const path = tokens[at + 5]?.text === ',' ? valueOf(tokens[at + 4], values) : undefined
    setPath(typeof path === 'string' ? path : UNKNOWN, valueOf(tokens[at + 6], values) === true)
  }
}

export function noteSession({ sql, values, session: key }: Sent): void {
  if (!MAY_MATTER.test(sql) && !/set_config/i.test(sql)) return
  const session = sessions.get(key) ?? { temporary: new Set() }
  sessions.set(key, session)
  for (const tokens of statementsIn(sql)) apply(session, tokens, values)
}

/** What makes it mean the same on another connection. Nothing, if that cannot be done. */
export function settingOf({ sql, session: key }: Sent): { searchPath?: string } | undefined {
  const session = sessions.get(key)
  const searchPath = (session?.local ?? session)?.path
  if (searchPath === UNKNOWN) return undefined
  if (session?.temporary.size || sql.includes(';')) {
    const [tokens = [], ...others] = statementsIn(sql)
    if (others.length > 0 || tokens.some((token) => session?.temporary.has(nameOf(token))))
      return undefined
  }
  return { searchPath }
}
