// Which values are null for a visitor who is not signed in.
import type { Node } from 'oxc-parser'
import { definitionOf } from '../project/exports.js'
import type { SourceFile } from '../project/source-file.js'
import { bindingOf, constantOf, importOf } from '../syntax/bindings.js'
import { isImport, propertyOf, referencesTo } from '../syntax/patterns.js'
import { keyOf, lastName, unwrapped, type NodeOf } from '../syntax/walk.js'
import { alwaysRuns, functionOf, mayTurnAway, ownNodes } from './certain.js'
import { packageExportOf } from './package-export.js'

export interface Session {
  /** What was called for it, in the file that was asked about. */
  callee: Node
  isPromise?: boolean
  /** The session is this property of the value, as `data` is of what `useSession()` gives. */
  under?: string
  /** It comes straight from a library's getter, under that getter's own name. */
  isPlain?: boolean
}

const MAX_DEPTH = 8
const GETTER =
  /^(auth|currentUser|get(Server|Auth|ServerAuth|Current|User)?Session|getCurrentUser)$/
const HOOKS = [
  { source: /^next-auth\/react$/, name: 'useSession', under: 'data' },
  { source: /^@(clerk|auth0)\//, name: 'useUser', under: 'user' },
]

/** Clerk's `auth()`, and the getters of WorkOS, Kinde, iron-session and Supabase, give an object. */
function isLibraryGetter(source: string, name: string): boolean {
  if (source.startsWith('@clerk/')) return name === 'currentUser'
  return /^(next-auth|@auth0?\/)/.test(source) && GETTER.test(name)
}

/** What `NextAuth()` and Better Auth's `createAuthClient()` make. */
function ofFactory(file: SourceFile, callee: Node): Session | undefined {
  const name = importOf(callee)?.name ?? lastName(callee)
  const isMember = callee.type === 'MemberExpression' && !importOf(callee)
  const found = definitionOf(file, isMember ? callee.object : callee)
  const declarator = found?.node.type === 'VariableDeclarator' ? found.node : undefined
  const made = declarator?.init ?? found?.node
  if (made?.type !== 'CallExpression') return undefined
  const is = (key: string): boolean => {
    const local = propertyOf(declarator?.id, key)?.value
    return name === (local ? lastName(local) : key)
  }
  if (isImport(made.callee, 'next-auth', 'default') && is('auth')) {
    const isPlain = lastName(callee) === 'auth' && !isMember && !found!.file.path.startsWith('..')
    return { callee, isPromise: true, isPlain }
  }
  return isImport(made.callee, 'better-auth/react', 'createAuthClient') && is('useSession')
    ? { callee, under: 'data' }
    : undefined
}

/** A function of the app that hands a session on, or is named as a getter and may give null. */
function ofOwnFunction(file: SourceFile, callee: Node, depth: number): Session | undefined {
  const called = functionOf(file, callee)
  if (!called?.node.body) return undefined
  const { body, async } = called.node
  const isGetter = [importOf(callee)?.name, lastName(callee)].some((one) => GETTER.test(one ?? ''))
  const results =
    body.type === 'BlockStatement'
      ? ownNodes(called.node, 'ReturnStatement').flatMap(({ argument }) => argument ?? [])
      : [body]
  for (const result of results) {
    const isNull = isGetter && /(^|(\?\?|\|\||:)\s*)null$/.test(called.file.textOf(result))
    const inner = isNull ? undefined : sessionOf(called.file, result, depth + 1)
    if (!isNull && !(inner && alwaysRuns(called.file, result))) continue
    if (mayTurnAway(called.file, called.node)) return undefined
    return { callee, isPromise: async || inner?.isPromise, under: inner?.under }
  }
  return undefined
}

function ofCall(file: SourceFile, callee: Node, depth: number): Session | undefined {
  const imported = packageExportOf(file, callee)
  if (imported) {
    const { source, name } = imported
    const hook = HOOKS.find((one) => one.name === name && one.source.test(source))
    if (hook) return { callee, under: hook.under }
    const isPlain =
      lastName(callee) === name &&
      importOf(callee)?.source === source &&
      callee.type === 'Identifier'
    return isLibraryGetter(source, name) ? { callee, isPromise: true, isPlain } : undefined
  }
  // Better Auth's `auth.api.getSession()`, and Auth0's client.
  const owner = callee.type === 'MemberExpression' ? lastName(callee.object) : undefined
  if (/^(api|auth0)$/.test(owner ?? '') && GETTER.test(lastName(callee) ?? '')) {
    const isOwn =
      callee.type === 'MemberExpression' &&
      definitionOf(file, callee.object)?.node.type === 'ObjectExpression'
    return isOwn ? undefined : { callee, isPromise: true, isPlain: true }
  }
  return ofFactory(file, callee) ?? ofOwnFunction(file, callee, depth)
}

function propertyOfResult(result: Session | undefined, key?: string): Session | undefined {
  return result?.under && result.under === key && !result.isPromise
    ? { callee: result.callee }
    : undefined
}

function ofVariable(
  file: SourceFile,
  id: NodeOf<'Identifier'>,
  depth: number,
): Session | undefined {
  const binding = bindingOf(id)
  if (binding?.declaration.type !== 'VariableDeclarator') return undefined
  const { id: pattern, init, parent } = binding.declaration
  const property = binding.id.parent
  if (!init || (parent as NodeOf<'VariableDeclaration'>).kind !== 'const') return undefined
  const session = constantOf(id)
    ? sessionOf(file, init, depth + 1)
    : property?.parent === pattern
      ? propertyOfResult(sessionOf(file, init, depth + 1), keyOf(property))
      : undefined
  // Any earlier use may be a check.
  return session && referencesTo(binding)[0]?.start === id.start ? session : undefined
}

/** The session that an expression holds, if nothing has checked it yet. */
export function sessionOf(file: SourceFile, expression: Node, depth = 0): Session | undefined {
  const node = unwrapped(expression)
  if (depth > MAX_DEPTH) return undefined
  switch (node.type) {
    case 'AwaitExpression': {
      const promised = sessionOf(file, node.argument, depth + 1)
      return promised && { ...promised, isPromise: false }
    }
    case 'CallExpression':
      return ofCall(file, unwrapped(node.callee), depth)
    case 'Identifier':
      return ofVariable(file, node, depth)
    case 'MemberExpression': {
      const object = sessionOf(file, node.object, depth + 1)
      if (object?.under) return propertyOfResult(object, keyOf(node))
      // `session?.user` is undefined in turn, but not to the rest of its own chain.
      const endsChain = node.optional && node.parent?.type === 'ChainExpression'
      return object && endsChain && !object.isPromise ? { callee: object.callee } : undefined
    }
    default:
      return undefined
  }
}
