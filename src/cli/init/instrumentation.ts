// Makes the instrumentation file's register() start the agent, and adds onRequestError.
import { unwrapped } from '../../analysis/syntax/walk.js'
import { Editor, type Style } from './editor.js'
import { assignmentsTo, bindingOf, isBound, namedExport, nameOf } from './module.js'
import { parseModule, uses, type Module } from './module.js'
import { starExportOf, withNeighbours } from './neighbours.js'
import { editableFunction, startWith } from './register-function.js'
import { wireRequestError } from './request-error.js'
import { orByHand, UnsafeEdit, type Edit } from './step.js'

const SOURCE = 'next-checkup'

const SNIPPET = `import { registerCheckup } from '${SOURCE}'

export async function register() {
  await registerCheckup()
  // Then what register() does now.
}

// Unless the file has its own:
export { onRequestError } from '${SOURCE}'`

/** `text` is empty for a new file. */
export function wireInstrumentation(path: string, text: string, style: Style): Edit {
  return orByHand(SNIPPET, () => {
    const module = parseModule(path, text)
    if (isWired(module)) return {}
    const isCjs = !module.isEsm && (module.mentions.has('exports') || path.endsWith('.cjs'))
    const editor = new Editor(module, style, !isCjs)
    const call = `${editor.importOwn('registerCheckup', SOURCE)}()`

    if (isCjs) wireCommonJs(module, editor, call)
    else wireEsm(module, editor, call)
    return wireRequestError(path, editor.finish(), style, isCjs)
  })
}

/** Apps often do the Node.js part in a file next door, and a second call would lose its options. */
function isWired(module: Module): boolean {
  return withNeighbours(module).some((each) => uses(each, 'registerCheckup', SOURCE))
}

function wireEsm(module: Module, editor: Editor, call: string): void {
  const hasDefault = module.program.body.some(({ type }) => type === 'ExportDefaultDeclaration')
  if (hasDefault || namedExport(module, 'default')) {
    throw new UnsafeEdit('Next.js may read its default export in place of the named ones')
  }
  if (assignmentsTo(module, 'module.exports', 'exports.register').length > 0) {
    throw new UnsafeEdit('it mixes import with module.exports')
  }
  const { semi, indent } = editor.style
  const exported = namedExport(module, 'register')
  const star = exported ? undefined : starExportOf(module, 'register')
  let previous: string | undefined

  if (exported) {
    const { statement, specifier } = exported
    const local = specifier ? nameOf(specifier.local) : 'register'
    const value = statement.source ? undefined : bindingOf(module, local ?? '')?.value
    const callable = editableFunction(module, value)
    if (callable) return startWith(callable, call, module, editor)
    // What is computed, as by `dev ? setUp : undefined`, may be no function.
    previous = `${editor.unexport(exported, 'register', 'registerApp')}${value ? '?.' : ''}()`
  } else if (star) {
    if (!star.isCertain) throw new UnsafeEdit(`register() may come from ${star.source.raw}`)
    const name = editor.freeName('registerApp')
    editor.addImport(`register as ${name}`, editor.quoted(star.source.value))
    previous = `${name}()`
  }

  const name = isBound(module, 'register') ? editor.freeName('registerAll') : 'register'
  const head = `${name === 'register' ? 'export ' : ''}${previous ? 'async ' : ''}function`
  const body = previous ? [`await ${call}`, `await ${previous}`] : [`return ${call}`]
  editor.append(`${head} ${name}() {`, ...body.map((line) => indent + line + semi), '}')
  if (name !== 'register') editor.append(`export { ${name} as register }${semi}`)
}

function wireCommonJs(module: Module, editor: Editor, call: string): void {
  const last = assignmentsTo(
    module,
    'module.exports',
    'module.exports.register',
    'exports.register',
  ).at(-1)
  const value = last && unwrapped(last.right)
  const isWhole = last && module.text.slice(last.left.start, last.left.end) === 'module.exports'
  const property =
    isWhole && value?.type === 'ObjectExpression'
      ? value.properties.findLast(
          (node) => node.type !== 'Property' || nameOf(node.key) === 'register',
        )
      : undefined
  const own = property?.type === 'Property' && property.kind === 'init' ? property : undefined
  const callable = editableFunction(module, isWhole ? own?.value : value)
  if (!callable) throw new UnsafeEdit('its register() is not a function in this file')
  startWith(callable, call, module, editor, own?.method ? own.start : undefined)
}
