import type { Node } from 'oxc-parser'
import { exportOf } from '../../analysis/project/exports.js'
import type { Entry } from '../../analysis/project/routes.js'
import type { SourceFile } from '../../analysis/project/source-file.js'
import { defineSourceRule } from './rule.js'
import { bindingOf, importOf, type Binding } from '../../analysis/syntax/bindings.js'
import {
  isImport,
  propertyOf,
  readFrom,
  referencesTo,
  variableFor,
} from '../../analysis/syntax/patterns.js'
import { isFunction, keyOf } from '../../analysis/syntax/walk.js'

const PROPS = ['params', 'searchParams']
const HANDLERS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS']

function readsOfVariable(variable: Binding | undefined): Node[] {
  const uses = variable ? referencesTo(variable) : []
  // `params = await params`
  return uses.some(({ parent }) => parent?.type === 'AssignmentExpression')
    ? []
    : uses.flatMap(syncReads)
}

/** Where a promise is read as if it were its value. */
function syncReads(promise: Node): Node[] {
  const read = readFrom(promise)
  if (read) return /^(then|catch|finally)$/.test(keyOf(read) ?? '') ? [] : [read]
  return readsOfVariable(variableFor(promise))
}

/** The sync reads of the prop `name` in a parameter or a destructuring of the props. */
function readsOfProp(props: Node | undefined, name: string): Node[] {
  if (props?.type === 'Identifier') {
    return referencesTo(bindingOf(props)!).flatMap((use) => {
      const read = readFrom(use)
      if (read?.type === 'ObjectPattern') return readsOfProp(read, name)
      return read && keyOf(read) === name ? syncReads(read) : []
    })
  }
  const value = propertyOf(props, name)?.value
  const target = value?.type === 'AssignmentPattern' ? value.left : value
  if (target?.type === 'ObjectPattern') return [target]
  return target?.type === 'Identifier' ? readsOfVariable(bindingOf(target)) : []
}

function* propReads(file: SourceFile, { router, kind }: Entry): Generator<[Node, string]> {
  if (router !== 'app' || !/^(page|layout|default|route|.*-image|.*icon)$/.test(kind)) return
  for (const exported of kind === 'route'
    ? HANDLERS
    : ['default', 'generateMetadata', 'generateViewport']) {
    const found = exportOf(file, exported)
    if (found?.file !== file || !isFunction(found.node)) continue
    for (const name of PROPS) {
      for (const read of readsOfProp(found.node.params[kind === 'route' ? 1 : 0], name))
        yield [read, name]
    }
  }
}

export const syncRequestApi = defineSourceRule({
  id: 'sync-request-api',
  severity: 'error',
  finds:
    '`params`, `searchParams`, `cookies()`, `headers()` or `draftMode()` is read without being awaited. On Next.js 15 it is a warning.',
  why: 'They are promises since Next.js 15. In 16 the value is simply undefined, or the call throws when the page renders.',
  wrong: `export default function Page({ params }) {
  return <Post id={params.id} />
}`,
  right: `export default async function Page({ params }) {
  return <Post id={(await params).id} />
}`,
  silentOn:
    'Another variable of the same name, `use()` and `.then()`, a promise that is passed on, `generateStaticParams`, the Pages Router, and Next.js 14.',
  hint: /[pP]arams(\s*:\s*\{|[.?![]|\s+as\b)|=\s*(\w+\.)?(searchP|p)arams\b|(?<!await )\b(cookies|headers|draftMode)(\(\)| as )|\b(searchP|p)arams: [a-z]/,

  *checkFile(file, project) {
    const { nextMajor = 16 } = project
    const entry = project.entryOf(file)
    const usesHeaders = file.specifiers.includes('next/headers')
    if (nextMajor < 15 || (!entry && !usesHeaders)) return
    const calls = file
      .nodes('CallExpression')
      .filter(
        ({ callee }) =>
          usesHeaders && isImport(callee, 'next/headers', 'cookies', 'headers', 'draftMode'),
      )
    const reads = [
      ...(entry ? propReads(file, entry) : []),
      ...calls.flatMap((call) =>
        syncReads(call).map((read): [Node, string] => [read, `${importOf(call.callee)?.name}()`]),
      ),
    ]
    for (const [read, name] of reads) {
      // Next's own codemod writes this cast where it could not add an await.
      if (nextMajor === 15 && file.textOf(read).includes('UnsafeUnwrapped')) continue
      yield {
        severity: nextMajor === 15 ? 'warn' : 'error',
        message: `${name} is a promise, and is read without await`,
        subject: name,
        at: read,
        fix:
          file.directive === 'client'
            ? `unwrap it first: use(${name})`
            : `await it first, in an async function that its callers await: (await ${name})`,
      }
    }
  },
})
