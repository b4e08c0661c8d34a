// One statement for the operations that share a round trip. Their values are inside them already.
import type { Reach, Statement, StatementKind } from '../../../model/statement.js'
import { truncate } from '../../../text/format.js'
import { Hash } from '../../../text/hash.js'
import { MAX_TEXT_LENGTH } from './statement.js'

const BY_STRENGTH: StatementKind[] = ['write', 'other', 'read', 'control']

function digestOf(hashes: number[]): number {
  return hashes.reduce((hash, one) => hash.addDigest(one), new Hash()).digest()
}

/** Operations of one shape: a batch, unless all ask for the same. */
export function asOne(statements: Statement[]): Statement {
  const first = statements[0]!
  if (statements.length === 1) return first
  const distinct = new Set(statements.map((statement) => statement.fingerprint(undefined).all))
  if (distinct.size === 1) return first
  const all = digestOf([...distinct])
  return {
    shape: first.shape,
    reach: first.reach,
    fingerprint: () => ({ all, item: 0, batch: all }),
    items: () => [],
  }
}

function jointReach(statements: Statement[], kind: StatementKind): Reach {
  const reaches = statements
    .filter(({ shape }) => shape.kind !== 'control' && (kind === 'read' || shape.kind !== 'read'))
    .map(({ reach }) => reach)
  return reaches.every((reach) => Array.isArray(reach)) ? reaches.flat() : 'unknown'
}

/** `$transaction([…])`. It is a loop's turn by the operations that it has only one of. */
export function asTransaction(statements: Statement[]): Statement {
  const byShape = new Map<string, Statement[]>()
  for (const statement of statements) {
    const same = byShape.get(statement.shape.key)
    if (same) same.push(statement)
    else byShape.set(statement.shape.key, [statement])
  }
  const members = [...byShape.values()].map(asOne)
  const shapes = members.map(({ shape }) => shape)
  const kind = BY_STRENGTH.find((strongest) => shapes.some((shape) => shape.kind === strongest))!
  const main = shapes.find((shape) => shape.kind === kind)!
  const listed = (field: 'text' | 'key' | 'summary'): string =>
    `$transaction([${shapes.map((shape) => shape[field]).join(', ')}])`

  const prints = members.map((member) => member.fingerprint(undefined))
  const batches = prints.flatMap(({ batch }) => batch || [])
  const fingerprint = {
    all: digestOf(prints.map(({ all }) => all)),
    item: digestOf(prints.map(({ item }) => item)),
    batch: batches.length > 0 ? digestOf(batches) : 0,
  }
  return {
    shape: {
      text: truncate(listed('text'), MAX_TEXT_LENGTH),
      key: listed('key'),
      summary: truncate(listed('summary'), 255),
      operation: main.operation,
      kind,
      table: main.table,
    },
    reach: jointReach(members, kind),
    fingerprint: () => fingerprint,
    items: () => members.flatMap((member) => member.items(undefined)),
  }
}
