// Finds where a module constructs something that should exist once.
import type { Node, Program } from 'oxc-parser'
import {
  CHEAP_CLASSES,
  CONNECTIONLESS_PACKAGES,
  KNOWN_CLIENTS,
  type KnownClient,
} from './clients.js'
import type { Intent } from '../model/construction-site.js'
import { intentOf, isKept } from './intent.js'
import { importOf } from './syntax/bindings.js'
import { findAll, lastName, rootOf, unwrapped, type NodeOf } from './syntax/walk.js'

type Making = NodeOf<'NewExpression' | 'CallExpression'>

export interface FoundConstruction {
  node: Making
  name: string
  intent: Intent
  client?: KnownClient
}

const CHEAP = new RegExp(`^(?:${CHEAP_CLASSES})$`)
const CONNECTIONLESS = new RegExp(`^(?:${CONNECTIONLESS_PACKAGES})(?:/|$)`)
const CLIENTS = KNOWN_CLIENTS.map((client) => ({
  client,
  sources: new RegExp(`^(?:${client.source ?? '.+'})$`),
}))

function knownClient(callee: Node): { name: string; client: KnownClient } | undefined {
  // `MongoClient.connect(url)` makes a client too.
  const isStatic = callee.type === 'MemberExpression' && lastName(callee) === 'connect'
  const imported = importOf(isStatic ? callee.object : callee)
  if (!imported || (isStatic && imported.name !== 'MongoClient')) return undefined
  const isDefault = imported.name === 'default' || imported.name === '*'
  for (const { client, sources } of CLIENTS) {
    const { exports, defaultName } = client
    const name = isDefault ? defaultName : exports.find((known) => known === imported.name)
    if (name && sources.test(imported.source)) return { name, client }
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
    const root = rootOf(callee)
    if (lastName(root) === 'Intl' || !isKept(node)) return []
    if (CONNECTIONLESS.test(importOf(root)?.source ?? '')) return []
    const intent = intentOf(node, text)
    return intent === 'call' || intent === 'keyed' ? [] : { node, name, intent }
  })
}
