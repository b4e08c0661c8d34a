// Makes the instrumentation file's onRequestError reach the agent, beside the app's own.
import type { Node } from 'oxc-parser'
import { isFunction, unwrapped } from '../../analysis/syntax/walk.js'
import { Editor, type Style } from './editor.js'
import { bindingOf, isBound, namedExport, nameOf, parseModule, uses } from './module.js'
import type { Module, NamedExport } from './module.js'
import { starExportOf, withNeighbours } from './neighbours.js'
import { editableFunction, startWith } from './register-function.js'
import type { Edit } from './step.js'

const SOURCE = 'next-checkup'
const HOOK = 'onRequestError'
const OWN = 'appOnRequestError'
const MAX_ALIASES = 4

const KEPT_HOOK = `An \`export *\` may give it an ${HOOK}. To pass errors on, call ${HOOK} from '${SOURCE}' in that, with the same arguments.`

export function wireRequestError(path: string, text: string, style: Style, isCjs: boolean): Edit {
  const module = parseModule(path, text)
  if (withNeighbours(module).some(passesErrorsOn)) return { text }
  const editor = new Editor(module, style, !isCjs)
  const { semi } = editor.style
  const source = editor.quoted(SOURCE)
  const exported = namedExport(module, HOOK)
  const star = exported ? undefined : starExportOf(module, HOOK)

  if (isCjs) {
    const ours = `require(${source}).${HOOK}`
    if (module.mentions.has(HOOK)) mergeCommonJs(editor, ours)
    else editor.append(`module.exports.${HOOK} = ${ours}${semi}`)
  } else if (exported) {
    merge(module, editor, exported)
  } else if (star) {
    if (!star.isCertain) return { text, notes: [KEPT_HOOK] }
    const own = editor.freeName(OWN)
    editor.addImport(`${HOOK} as ${own}`, editor.quoted(star.source.value))
    exportBoth(module, editor, { own })
  } else {
    editor.append(`export { ${HOOK} } from ${source}${semi}`)
  }
  return { text: editor.finish() }
}

function passesErrorsOn(module: Module): boolean {
  const isImported = module.program.body.some(
    (node) =>
      (node.type === 'ImportDeclaration' || node.type === 'ExportNamedDeclaration') &&
      node.source?.value === SOURCE &&
      module.text.slice(node.start, node.end).includes(HOOK),
  )
  return isImported && uses(module, HOOK, SOURCE)
}

function importOurs(editor: Editor): string {
  const name = editor.freeName('checkupOnRequestError')
  editor.addImport(`${HOOK} as ${name}`, editor.quoted(SOURCE))
  return name
}

/** What passes on all three arguments, if the parameters name them. */
function argumentsFor(params: Node[]): string | undefined {
  const names = params.map((param) =>
    param.type === 'RestElement' && nameOf(param.argument)
      ? `...${nameOf(param.argument)}`
      : nameOf(param),
  )
  const isWhole = names.length === 3 || names.at(-1)?.startsWith('...')
  return isWhole && names.every((name) => name && name !== 'this') ? names.join(', ') : undefined
}

/** What is computed, as by `dsn ? report : undefined` or `sdk?.report`, may be no function. */
function mayBeNoFunction(module: Module, bound: Node | null | undefined, hops = 0): boolean {
  if (!bound || bound.type === 'ChainExpression' || hops > MAX_ALIASES) return true
  const value = unwrapped(bound)
  if (value.type !== 'Identifier') return !isFunction(value) && value.type !== 'MemberExpression'
  const binding = bindingOf(module, value.name)
  return binding ? mayBeNoFunction(module, binding.value, hops + 1) : value.name === 'undefined'
}

function merge(module: Module, editor: Editor, exported: NamedExport): void {
  const { statement, specifier } = exported
  const local = (specifier && nameOf(specifier.local)) ?? HOOK
  const bound = statement.source ? undefined : bindingOf(module, local)?.value
  const value = bound ? unwrapped(bound) : undefined
  // Other callers of the function must not notice the edit.
  const mentions = (module.mentions.get(local) ?? []).filter(
    (place) => !specifier || place < specifier.start || specifier.end <= place,
  )
  const callable =
    isFunction(value) && new Set(mentions).size === 1 ? editableFunction(module, value) : undefined
  const passed = callable && argumentsFor(callable.params)
  if (passed) return startWith(callable, `${importOurs(editor)}(${passed})`, module, editor)

  const mayBeAbsent = !statement.source && mayBeNoFunction(module, bound)
  if (specifier || !value || mentions.length > 1) {
    const own = editor.unexport(exported, HOOK, OWN)
    return exportBoth(module, editor, { own, mayBeAbsent })
  }
  const own = editor.freeName(OWN)
  editor.unexport(exported, HOOK, OWN)
  editor.code.update(mentions[0]!, mentions[0]! + HOOK.length, own)
  exportBoth(module, editor, { own, mayBeAbsent, isRenamed: true })
}

function exportBoth(
  module: Module,
  editor: Editor,
  { own, mayBeAbsent, isRenamed }: { own: string; mayBeAbsent?: boolean; isRenamed?: boolean },
): void {
  const { semi, indent } = editor.style
  const name = isBound(module, HOOK) && !isRenamed ? editor.freeName('onEveryRequestError') : HOOK
  const type = mayBeAbsent ? `NonNullable<typeof ${own}>` : `typeof ${own}`
  const args = /\.[cm]?tsx?$/.test(module.path) ? `...args: Parameters<${type}>` : '...args'
  editor.append(
    `${name === HOOK ? 'export ' : ''}async function ${name}(${args}) {`,
    `${indent}await ${importOurs(editor)}(...args)${semi}`,
    `${indent}return ${own}${mayBeAbsent ? '?.' : ''}(...args)${semi}`,
    '}',
  )
  if (name !== HOOK) editor.append(`export { ${name} as ${HOOK} }${semi}`)
}

function mergeCommonJs(editor: Editor, ours: string): void {
  const { semi, indent } = editor.style
  const own = editor.freeName(OWN)
  editor.append(
    `const ${own} = module.exports.${HOOK}${semi}`,
    `module.exports.${HOOK} = async (...args) => {`,
    `${indent}await ${ours}(...args)${semi}`,
    `${indent}return ${own}?.(...args)${semi}`,
    `}${semi}`,
  )
}
