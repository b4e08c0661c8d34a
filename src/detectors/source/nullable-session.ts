import type { Node } from 'oxc-parser'
import { maskCode } from '../../quoting/mask.js'
import { definitionOf, exportedValue, exportOf } from '../../analysis/project/exports.js'
import { entriesAbove, type Project } from '../../analysis/project/project.js'
import type { Entry } from '../../analysis/project/routes.js'
import type { SourceFile } from '../../analysis/project/source-file.js'
import { defineSourceRule } from './rule.js'
import { importOf } from '../../analysis/syntax/bindings.js'
import {
  isInside,
  readFrom,
  referencesTo,
  variableFor,
  wordsIn,
} from '../../analysis/syntax/patterns.js'
import {
  enclosingFunction,
  findAll,
  isFunction,
  lastName,
  wrapped,
} from '../../analysis/syntax/walk.js'

const GETTER =
  /^(auth|currentUser|get(Server|Auth|ServerAuth|Current|User)?Session|getCurrentUser)$/
const NEVER_NULL = /^(@clerk\/|@workos|@kinde|iron-session|@supabase)/
const LEAVES = /^(redirect|permanentRedirect|notFound|unauthorized|forbidden)$/m

function mayBeNull(file: SourceFile, callee: Node): boolean {
  const name = lastName(callee) ?? ''
  if (!GETTER.test(name)) return false
  // Supabase's `client.auth.getSession()` always gives an object.
  if (callee.type === 'MemberExpression') return /^(api|auth0)$/.test(lastName(callee.object) ?? '')
  const imported = importOf(callee)
  if (imported && !file.imports.has(imported.source)) {
    return NEVER_NULL.test(imported.source)
      ? name === 'currentUser'
      : /^(next-auth|@auth0?\/)/.test(imported.source)
  }
  const definition = definitionOf(file, callee)
  if (!definition) return false
  const code = definition.file.textOf(definition.node)
  if (
    LEAVES.test(wordsIn(definition.node)) ||
    findAll(definition.node, 'ThrowStatement').length > 0
  )
    return false
  return (
    /\bnull\b|\bundefined\b|\?\.|NextAuth\(|getServerSession\(|api\.getSession\(/.test(code) &&
    !/\?\?\s*[{a-z](?!ull|ndefined)/.test(code)
  )
}

/** The read that throws on null, unless the very first use of the value is something else. */
function uncheckedRead(awaited: Node): Node | undefined {
  const variable = variableFor(awaited)
  const [first] = variable ? referencesTo(variable) : [awaited]
  const read = first && readFrom(first)
  if (
    !read ||
    ('optional' in read && read.optional) ||
    isInside(read, ({ type }) => type === 'TryStatement')
  )
    return undefined
  return enclosingFunction(read) === enclosingFunction(awaited) ? read : undefined
}

/** Whether it is rendered for each request only, or only for those who are signed in. */
function isShielded(project: Project, entry: Entry, isRootLayout: boolean): boolean {
  const layouts = entriesAbove(project, entry, 'layout').filter((layout) => layout !== entry)
  const isDynamic = ({ file }: Entry): boolean =>
    exportedValue(file, 'dynamic') === 'force-dynamic' || exportedValue(file, 'revalidate') === 0
  if ([entry, ...layouts].some(isDynamic) || /\bconnection\(\)/.test(entry.file.text)) return true
  if (isRootLayout || entry.kind === 'not-found') return false
  return (
    /auth|session/i.test(project.proxy?.text ?? '') ||
    layouts.some(({ file }) => /\bredirect\(/.test(file.text))
  )
}

export const nullableSession = defineSourceRule({
  id: 'nullable-session',
  severity: 'warn',
  finds:
    'A layout, page or not-found page that can be prerendered reads a session without a null check.',
  why: 'You are signed in while you develop. The build is not, and it renders the root layout for /_not-found too.',
  wrong: `const session = await auth()
return <p>{session.user.name}</p>`,
  right: `const session = await auth()
return <p>{session?.user.name}</p>`,
  silentOn:
    'A session narrowed by `redirect()` or any other check, helpers that redirect or throw themselves, libraries that never return null, dynamic routes, and pages behind an auth proxy or layout.',
  hint: /auth\(|Session\(|currentUser\(/i,

  *checkFile(file, project) {
    const entry = project.entryOf(file)
    if (entry?.router !== 'app' || !/^(layout|page|not-found)$/.test(entry.kind) || file.directive)
      return
    const component = exportOf(file, 'default')?.node
    const isRootLayout =
      entry.kind === 'layout' && entriesAbove(project, entry, 'layout').length === 1
    if (!isFunction(component) || isShielded(project, entry, isRootLayout)) return
    for (const awaited of file.nodes('AwaitExpression')) {
      const call = awaited.argument
      if (
        call.type !== 'CallExpression' ||
        enclosingFunction(awaited)?.start !== component.start ||
        !mayBeNull(file, call.callee)
      )
        continue
      const read = uncheckedRead(awaited)
      // With `!`, the author vouches for it, which nobody can for the not-found page.
      const isAsserted =
        read?.type === 'MemberExpression'
          ? read.object.type === 'TSNonNullExpression'
          : wrapped(awaited) !== awaited
      if (!read || (isAsserted && !isRootLayout)) continue
      const name = `${maskCode(file.textOf(call.callee))}()`
      yield {
        message: `The result of ${name} is read with no null check`,
        subject: name,
        route: entry.route,
        at: read,
        details: isRootLayout
          ? ['The root layout also renders for /_not-found, with no request and so no session.']
          : undefined,
        fix: 'handle the visitor with no session: read it with `?.`, or call redirect() first.',
      }
    }
  },
})
