// Makes the instrumentation file's register() start the agent, and adds onRequestError.
import type { StringLiteral } from 'oxc-parser'
import { declaredNames } from '../../analysis/syntax/bindings.js'
import { unwrapped } from '../../analysis/syntax/walk.js'
import { Editor, type Style } from './editor.js'
import { assignmentsTo, bindingOf, namedExport, nameOf } from './module.js'
import { parseModule, uses, type Module, type NamedExport } from './module.js'
import { neighbourOf } from './neighbours.js'
import { editableFunction, startWith } from './register-function.js'
import { orByHand, UnsafeEdit, type Edit } from './step.js'

const SOURCE = 'next-checkup'

const SNIPPET = `import { registerCheckup } from '${SOURCE}'

export async function register() {
  await registerCheckup()
  // Then what register() does now.
}

// Unless the file has its own:
export { onRequestError } from '${SOURCE}'`

const KEPT_HOOK = `Its own onRequestError stays. To pass errors on, call onRequestError from '${SOURCE}' in it, with the same arguments.`

/** `text` is empty for a new file. */
export function wireInstrumentation(path: string, text: string, style: Style): Edit {
  return orByHand(SNIPPET, () => {
    const module = parseModule(path, text)
    if (isWired(module)) return {}
    const isCjs = !module.isEsm && (module.mentions.has('exports') || path.endsWith('.cjs'))
    const editor = new Editor(module, style, !isCjs)
    const call = `${editor.importOwn('registerCheckup', SOURCE)}()`
    const { semi } = editor.style
    const source = editor.quoted(SOURCE)

    if (isCjs) wireCommonJs(module, editor, call)
    else wireEsm(module, editor, call)

    const hasHook = isCjs
      ? module.mentions.has('onRequestError')
      : namedExport(module, 'onRequestError') || starExportOf(module, 'onRequestError')
    if (hasHook) return { text: editor.finish(), notes: [KEPT_HOOK] }
    editor.append(
      isCjs
        ? `module.exports.onRequestError = require(${source}).onRequestError${semi}`
        : `export { onRequestError } from ${source}${semi}`,
    )
    return { text: editor.finish() }
  })
}

/** Apps often do the Node.js part in a file next door, and a second call would lose its options. */
function isWired(module: Module): boolean {
  const neighbours = module.strings.flatMap(({ value }) => neighbourOf(module, value) ?? [])
  return [module, ...neighbours].some((each) => uses(each, 'registerCheckup', SOURCE))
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
    previous = `${unexport(exported, editor)}${value ? '?.' : ''}()`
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

/** Stops exporting the file's register, and returns its local name. */
function unexport({ statement, specifier }: NamedExport, editor: Editor): string {
  if (specifier) return editor.unexport({ statement, specifier }, 'registerApp')
  const { declaration } = statement
  if (declaration?.type !== 'VariableDeclaration') {
    throw new UnsafeEdit('its register() is no plain function')
  }
  editor.code.remove(statement.start, declaration.start)
  const others = declaredNames(declaration).filter((name) => name !== 'register')
  if (others.length > 0) editor.append(`export { ${others.join(', ')} }${editor.style.semi}`)
  return 'register'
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

function isBound({ program }: Module, name: string): boolean {
  return program.body.some((node) =>
    node.type === 'ImportDeclaration'
      ? node.specifiers.some(({ local }) => local.name === name)
      : declaredNames(node.type === 'ExportNamedDeclaration' ? node.declaration : node).includes(
          name,
        ),
  )
}

/** The `export *` that gives `name`, or that may: an export of ours would hide it in silence. */
function starExportOf(
  module: Module,
  name: string,
): { source: StringLiteral; isCertain: boolean } | undefined {
  const candidates = starSources(module).flatMap((source) => {
    const target = neighbourOf(module, source.value)
    const isCertain = target !== undefined && namedExport(target, name) !== undefined
    const isKnown = target?.isEsm && starSources(target).length === 0
    return isCertain || !isKnown ? [{ source, isCertain }] : []
  })
  return candidates.find(({ isCertain }) => isCertain) ?? candidates[0]
}

function starSources({ program }: Module): StringLiteral[] {
  return program.body.flatMap((node) =>
    node.type === 'ExportAllDeclaration' && !node.exported && node.exportKind !== 'type'
      ? [node.source]
      : [],
  )
}
