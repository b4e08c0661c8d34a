// Finds where a module constructs something that should exist once.
import type { Node, Program } from 'oxc-parser'
import { CHEAP_CLASSES, KNOWN_CLIENTS } from './clients.js'
import type { Intent } from '../model/construction-site.js'
import { intentOf, isKept } from './intent.js'
import { importOf } from './syntax/bindings.js'
import { findAll, lastName, rootOf, unwrapped, type NodeOf } from './syntax/walk.js'

type Making = NodeOf<'NewExpression' | 'CallExpression'>

export interface FoundConstruction {
  node: Making
  name: string
  intent: Intent
  /** Set for a known client. */
  driver?: string
}

const CHEAP = new RegExp(`^(?:${CHEAP_CLASSES})$`)

function knownClient(callee: Node): { name: string; driver: string } | undefined {
  // `MongoClient.connect(url)` makes a client too.
  const isStatic = callee.type === 'MemberExpression' && lastName(callee) === 'connect'
  const imported = importOf(isStatic ? callee.object : callee)
  if (!imported || (isStatic && imported.name !== 'MongoClient')) return undefined
  for (const { driver, source, exports, defaultName } of KNOWN_CLIENTS) {
    if (!source.test(imported.source)) continue
    const isDefault = imported.name === 'default' || imported.name === '*'
    const name = isDefault ? defaultName : exports.find((known) => known === imported.name)
    if (name) return { name, driver }
  }
  return undefined
}

function exportedName(callee: Node): string | undefined {
  const name = importOf(callee)?.name
  return name && name !== 'default' && name !== '*' ? name : lastName(callee)
}

/** `listed` are more classes and factories, by name. `text` is the source of `program`. */
export function findConstructions(
  program: Program,
  text: string,
  listed: string[] = [],
): FoundConstruction[] {
  return findAll(program, 'NewExpression', 'CallExpression').flatMap((node) => {
    const callee = unwrapped(node.callee)
    const known = knownClient(callee)
    if (known) return { node, ...known, intent: intentOf(node, text) }

    if (node.type !== 'NewExpression' && listed.length === 0) return []
    const name = exportedName(callee)
    if (name && listed.includes(name)) return { node, name, intent: intentOf(node, text) }
    if (node.type !== 'NewExpression' || !name || CHEAP.test(name)) return []
    if (lastName(rootOf(callee)) === 'Intl' || !isKept(node)) return []
    const intent = intentOf(node, text)
    return intent === 'call' || intent === 'keyed' ? [] : { node, name, intent }
  })
}
