import type { Node } from 'oxc-parser'
import { runsOn, topStatementOf } from '../../analysis/project/sides.js'
import type { SourceFile } from '../../analysis/project/source-file.js'
import { checksSide } from '../../analysis/rendering/side-checks.js'
import { defineSourceRule } from './rule.js'
import { bindingOf, declaredNames, importOf, isReference } from '../../analysis/syntax/bindings.js'
import { isImport, isInside } from '../../analysis/syntax/patterns.js'
import { enclosingFunction } from '../../analysis/syntax/walk.js'

const GLOBALS = ['window', 'document', 'localStorage', 'sessionStorage']
const REACT = [
  'useState',
  'useReducer',
  'useEffect',
  'useLayoutEffect',
  'useRef',
  'useContext',
  'useTransition',
  'useActionState',
  'useOptimistic',
  'useSyncExternalStore',
  'createContext',
]
const NAVIGATION = ['useRouter', 'usePathname', 'useSearchParams', 'useParams']
const MAY_BE_SKIPPED = /^(If|Conditional|Logical|Try|Switch|UnaryExpression|PropertyDefinition)/

/** Whether it surely runs when its module loads, or when its component or handler does. */
function alwaysRuns(file: SourceFile, node: Node): boolean {
  if (isInside(node, ({ type }) => MAY_BE_SKIPPED.test(type))) return false
  const within = enclosingFunction(node)
  if (!within) return true
  const top = topStatementOf(node)
  const [name = ''] = declaredNames('declaration' in top ? top.declaration : top)
  const isComponent =
    /^[A-Z]/.test(name) || (top.type === 'ExportDefaultDeclaration' && name === '')
  return (
    isComponent &&
    !enclosingFunction(within) &&
    within.parent?.type !== 'Property' &&
    within.parent?.type !== 'MethodDefinition' &&
    !checksSide(file, within)
  )
}

export const clientApiOnServer = defineSourceRule({
  id: 'client-api-on-server',
  severity: 'error',
  finds: 'A server component uses `window`, `document`, web storage or a stateful hook.',
  why: 'There is no browser and no state on the server. The build fails, or a dynamic page does at its first request.',
  wrong: `export default function Page() {
  const [open, setOpen] = useState(false)
}`,
  right: `'use client'
export default function Page() {
  const [open, setOpen] = useState(false)
}`,
  silentOn:
    '`typeof window` checks, event handlers and other nested functions, local variables of those names, and modules that only client components use.',
  hint: new RegExp(`\\b(${[...GLOBALS, ...REACT, ...NAVIGATION].join('|')})\\b`),

  *checkFile(file, project) {
    if (!project.sides.server.has(file) || file.isPrebuilt) return
    const hooks = file
      .nodes('CallExpression')
      .filter(
        ({ callee }) =>
          isImport(callee, 'react', ...REACT) || isImport(callee, 'next/navigation', ...NAVIGATION),
      )
    const globals = file
      .nodes('Identifier')
      .filter(
        (id) =>
          GLOBALS.includes(id.name) && isReference(id) && !bindingOf(id) && alwaysRuns(file, id),
      )
    const told = new Set<string>()
    for (const node of [...hooks, ...globals]) {
      const name = node.type === 'Identifier' ? node.name : `${importOf(node.callee)?.name}()`
      const runsOnLoad = project.entryOf(file) && !enclosingFunction(node)
      if (told.has(name) || !(runsOnLoad || runsOn(project, 'server', file, node))) continue
      told.add(name)
      yield {
        message: `${name} is used on the server`,
        subject: name,
        at: node,
        fix: `move this part into a component whose file starts with 'use client'${node.type === 'Identifier' ? ', and there into useEffect' : ''}.`,
      }
    }
  },
})
