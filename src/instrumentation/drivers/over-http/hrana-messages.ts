// The JSON of Hrana 2 and 3, as far as it is read here.
import { jsonIn } from './bodies.js'

export interface Value {
  type: string
  value?: unknown
  base64?: string
}

export interface Stmt {
  sql?: string | null
  sql_id?: number | null
  args?: Value[]
  named_args?: { name: string; value: Value }[]
}

export interface Batch {
  steps: { stmt: Stmt; condition?: { type: string } | null }[]
}

export interface StreamRequest extends Stmt {
  type: string
  stmt?: Stmt
  batch?: Batch
}

/** A pipeline has `requests`, and a cursor one `batch`. */
export interface Sent {
  baton?: string | null
  requests?: StreamRequest[]
  batch?: Batch
}

interface Result {
  cols?: { name?: string }[]
  rows?: Value[][]
  affected_row_count?: number
}

export type Outcome = Result | 'failed' | undefined

interface StreamResult {
  type: string
  response?: { result?: Result & { step_results?: (Result | null)[]; step_errors?: unknown[] } }
}

interface CursorEntry extends Result {
  type?: string
  step?: number
  row?: Value[]
}

/** An integer travels as text, and comes back as one even if it went out as a float. */
export function plain({ type, value, base64 }: Value): unknown {
  const isSmall = type === 'integer' && Number.isSafeInteger(Number(value))
  return isSmall ? Number(value) : (value ?? base64 ?? null)
}

/** In the form that SQLite's own drivers take. */
export function parametersOf({ args = [], named_args: named = [] }: Stmt): unknown[] {
  const values = args.map(plain)
  if (named.length === 0) return values
  return [...values, Object.fromEntries(named.map(({ name, value }) => [name, plain(value)]))]
}

/** By request, then by step. */
export function pipelineOutcomes(text: string): Outcome[][] {
  const { results = [] } = jsonIn<{ results?: StreamResult[] }>(text) ?? {}
  return results.map(({ type, response }): Outcome[] => {
    if (type === 'error') return ['failed']
    const result = response?.result
    const steps = result?.step_results
    if (!steps) return [result]
    return steps.map((step, at) => (result.step_errors?.[at] ? 'failed' : (step ?? undefined)))
  })
}

/** The same for a cursor, which answers with one entry to a line. */
export function cursorOutcomes(text: string): Outcome[][] {
  const steps: Outcome[] = []
  let current: Result = {}
  for (const line of text.split('\n')) {
    const { type, step = 0, cols, row, affected_row_count } = jsonIn<CursorEntry>(line) ?? {}
    if (type === 'step_begin') steps[step] = current = { cols, rows: [] }
    else if (type === 'step_error') steps[step] = 'failed'
    else if (type === 'step_end') current.affected_row_count = affected_row_count
    else if (row) current.rows?.push(row)
  }
  return [steps]
}
