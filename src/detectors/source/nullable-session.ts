import type { Node } from 'oxc-parser'
import { maskCode } from '../../quoting/mask.js'
import { exportedValue, exportOf } from '../../analysis/project/exports.js'
import { entriesAbove, reachedFrom, type Project } from '../../analysis/project/project.js'
import type { Entry } from '../../analysis/project/routes.js'
import { alwaysRuns, functionOf, ownNodes } from '../../analysis/rendering/certain.js'
import { passesChildrenOn, runWith, type OwnFunction } from '../../analysis/rendering/certain.js'
import { sessionOf, type Session } from '../../analysis/rendering/sessions.js'
import { defineSourceRule } from './rule.js'

const MAY_READ_ONE = /auth|session|(current|use)User/i

interface UncheckedRead {
  at: Node
  session: Session
  /** With `!` or a cast, the author vouches for it. */
  isAsserted: boolean
}

function* uncheckedReads({ file, node }: OwnFunction): Generator<UncheckedRead> {
  for (const read of ownNodes(node, 'MemberExpression', 'VariableDeclarator')) {
    const [at, value] =
      read.type === 'MemberExpression'
        ? [read, !read.optional && read.object]
        : [read.id, read.id.type === 'ObjectPattern' && read.init]
    const session = value && sessionOf(file, value)
    if (!session || session.isPromise || session.under || !alwaysRuns(file, read)) continue
    yield { at, session, isAsserted: value.type.startsWith('TS') }
  }
}

function componentOf({ file }: Entry): OwnFunction | undefined {
  const found = exportOf(file, 'default')
  if (!found) return undefined
  return functionOf(found.file, found.node)
}

function isDynamic(project: Project, entry: Entry): boolean {
  const isForced = ({ file }: Entry): boolean =>
    exportedValue(file, 'dynamic') === 'force-dynamic' || exportedValue(file, 'revalidate') === 0
  return (
    [entry, ...entriesAbove(project, entry, 'layout')].some(isForced) ||
    /\bconnection\(\)/.test(entry.file.text)
  )
}

/** Whether the proxy or a layout above may keep away those who are not signed in. */
function isGuarded(project: Project, entry: Entry): boolean {
  const inProxy = [...reachedFrom(project.proxy ? [project.proxy] : [])]
  return (
    inProxy.some(({ text }) => /auth|session|token|jwt|cookie|log-?in|sign-?in/i.test(text)) ||
    entriesAbove(project, entry, 'layout').some((layout) => {
      if (layout === entry) return false
      const component = componentOf(layout)
      return !component || !passesChildrenOn(component) || /\bredirect\(/.test(layout.file.text)
    })
  )
}

export const nullableSession = defineSourceRule({
  id: 'nullable-session',
  severity: 'warn',
  revision: 2,
  finds:
    'A session is read without a null check: in a layout, page or not-found page that can be prerendered, or in a component or hook that the root layout always renders.',
  why: 'You are signed in while you develop. The build is not, and it renders the root layout for /_not-found too.',
  wrong: `const session = await auth()
return <p>{session.user.name}</p>`,
  right: `const session = await auth()
return <p>{session?.user.name}</p>`,
  silentOn:
    'A session narrowed by `redirect()` or any other check, in place or in a helper; components behind a condition or a gate; libraries that never return null; dynamic routes; and pages behind an auth proxy or layout.',

  *checkProject(project) {
    const told = new Set<string>()
    for (const entry of project.entries) {
      const { router, kind, folder, route } = entry
      if (router !== 'app' || !/^(layout|page|not-found)$/.test(kind)) continue
      // Both render for /_not-found, where no proxy stands before them and no `!` can hold.
      const isRoot = folder === '' && kind !== 'page'
      const component = (isRoot || MAY_READ_ONE.test(entry.file.text)) && componentOf(entry)
      if (!component) continue
      for (const running of isRoot ? runWith(component) : [component]) {
        const { file } = running
        for (const { at, session, isAsserted } of uncheckedReads(running)) {
          if (isDynamic(project, entry)) continue
          if (!isRoot && (isAsserted || isGuarded(project, entry))) continue
          if (told.size === told.add(`${file.path}@${at.start}`).size) continue
          const name = `${maskCode(file.textOf(session.callee))}()`
          const isInEntry = running === component && file === entry.file && !file.directive
          const isFirstRevision = isInEntry && session.isPlain && !(isAsserted && kind !== 'layout')
          const why =
            running === component
              ? 'The root layout also renders for /_not-found, with no request and so no session.'
              : `${entry.file.path} runs this for every page, /_not-found and signed-out visitors included.`
          yield {
            message: `The result of ${name} is read with no null check`,
            subject: name,
            route,
            file,
            at,
            revision: isFirstRevision ? undefined : 2,
            details: isRoot && kind === 'layout' ? [why] : undefined,
            fix: `handle the visitor with no session: read it with \`?.\`, or ${isRoot && running !== component ? 'return early' : 'call redirect() first'}.`,
          }
        }
      }
    }
  },
})
