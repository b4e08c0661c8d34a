// Wraps what next.config exports in withCheckup(). It goes outermost, where it sees the final
// config, and where no other plugin has to cope with what it returns.
import type { ExportDefaultDeclaration, Node } from 'oxc-parser'
import { unwrapped } from '../../analysis/syntax/walk.js'
import { Editor, type Style } from './editor.js'
import { assignmentsTo, namedExport, parseModule, uses, type Module } from './module.js'
import { orByHand, UnsafeEdit, type Edit } from './step.js'

const SOURCE = 'next-checkup/config'

const ESM_SNIPPET = `import { withCheckup } from '${SOURCE}'

export default withCheckup(nextConfig)`

const CJS_SNIPPET = `const { withCheckup } = require('${SOURCE}')

module.exports = withCheckup(nextConfig)`

/** `text` is empty for a new file. `isEsmPackage` decides only for an empty `.js` file. */
export function wireConfig(path: string, text: string, style: Style, isEsmPackage = false): Edit {
  return orByHand(/\bexports\b/.test(text) ? CJS_SNIPPET : ESM_SNIPPET, () => {
    const module = parseModule(path, text)
    if (uses(module, 'withCheckup', SOURCE)) return {}
    const isEmpty = module.program.body.length === 0
    const isCjsFile = path.endsWith('.cjs') || (path.endsWith('.js') && !isEsmPackage)
    const isEsm = isEmpty ? !isCjsFile : module.isEsm
    const editor = new Editor(module, style, isEsm)
    const wrapper = editor.importOwn('withCheckup', SOURCE)

    if (isEmpty) {
      const start = isEsm ? 'export default' : 'module.exports ='
      editor.append(`${start} ${wrapper}({})${editor.style.semi}`)
    } else {
      wrapExport(module, editor, wrapper)
    }
    return { text: editor.finish() }
  })
}

function wrapExport(module: Module, editor: Editor, wrapper: string): void {
  const { code, style } = editor
  const { body } = module.program
  const wrap = (node: Node): void => {
    const { start, end } = node
    const text = module.text.slice(start, end)
    const before = module.text.slice(0, start)
    // As Prettier does, it hugs an object or a function, and gives all else lines of its own.
    const hugs = /^(Object|(Arrow)?Function)Expression$/.test(unwrapped(node).type)
    if (hugs || !/[\r\n]/.test(text) || /[\r\n]/.test(before.slice(before.trimEnd().length))) {
      code.prependRight(start, `${wrapper}(`).appendLeft(end, ')')
      return
    }
    const comma = /,\s*[\r\n]\s*[)}\]]/.test(module.text) ? ',' : ''
    editor.indent(node)
    code.prependRight(start, `${wrapper}(${style.eol}${style.indent}`)
    code.appendLeft(end, `${comma}${style.eol})`)
  }
  const exportLast = (name: string): void =>
    editor.append(`export default ${wrapper}(${name})${style.semi}`)

  const statement = body.find((node) => node.type === 'ExportDefaultDeclaration')
  if (statement) {
    const { declaration } = statement
    const value = unwrapped(declaration)
    if (declaration.type === 'FunctionDeclaration') {
      exportLast(keepAsFunction(statement, module, editor))
    } else if (declaration.type.endsWith('Declaration') || value.type === 'TSDeclareFunction') {
      throw new UnsafeEdit('its default export is neither an object nor a plain function')
    } else if (value.type === 'Identifier' && isMentionedAfter(module, value.name, statement)) {
      // withCheckup() makes a copy, which would miss what later statements add.
      editor.remove(statement)
      exportLast(module.text.slice(declaration.start, declaration.end))
    } else {
      wrap(declaration)
    }
    return
  }

  const named = namedExport(module, 'default')
  if (named?.specifier) {
    exportLast(editor.unexport(named, 'default', 'nextConfig'))
    return
  }

  const tsExport = body.find((node) => node.type === 'TSExportAssignment')
  if (tsExport) return wrap(tsExport.expression)

  if (!module.mentions.has('exports') || /exports\.default|__esModule/.test(module.text)) {
    throw new UnsafeEdit('it has no default export and no plain module.exports')
  }
  const last = assignmentsTo(module, 'module.exports').at(-1)
  const names = ['exports', ...(last?.right.type === 'Identifier' ? [last.right.name] : [])]
  if (last && !names.some((name) => isMentionedAfter(module, name, last))) wrap(last.right)
  else editor.append(`module.exports = ${wrapper}(module.exports)${style.semi}`)
}

/** Turns `export default function` into a declaration, and returns its name. */
function keepAsFunction(
  statement: ExportDefaultDeclaration,
  module: Module,
  editor: Editor,
): string {
  const { declaration } = statement
  editor.code.remove(statement.start, declaration.start)
  if ('id' in declaration && declaration.id) return declaration.id.name

  const name = editor.freeName('nextConfig')
  const keyword = /^(async\s+)?function\s*/.exec(module.text.slice(declaration.start))?.[0] ?? ''
  const space = keyword.endsWith('function') ? ' ' : ''
  editor.code.appendLeft(declaration.start + keyword.length, space + name)
  return name
}

function isMentionedAfter(module: Module, name: string, node: Node): boolean {
  return module.mentions.get(name)?.some((place) => place >= node.end) ?? false
}
