import type { Node } from 'oxc-parser'
import { exportName, exportOf } from '../../analysis/project/exports.js'
import type { SourceFile } from '../../analysis/project/source-file.js'
import { defineSourceRule, type SourceSighting } from './rule.js'
import { declaredNames } from '../../analysis/syntax/bindings.js'
import { enclosingFunction, isFunction } from '../../analysis/syntax/walk.js'

const NOT_A_FUNCTION = /^(Literal|TemplateLiteral|ObjectExpression|ArrayExpression|Class.*)$/

function notAsync(name: string, at: Node): SourceSighting {
  return {
    message: `The server action ${name} is not async`,
    subject: name,
    at,
    fix: 'make it an async function.',
  }
}

function* badExports(file: SourceFile): Generator<SourceSighting> {
  for (const statement of file.nodes('ExportNamedDeclaration', 'ExportDefaultDeclaration')) {
    const names =
      statement.type === 'ExportDefaultDeclaration'
        ? ['default']
        : [
            ...declaredNames(statement.declaration),
            ...statement.specifiers.map(({ exported }) => exportName(exported)),
          ]
    for (const name of statement.exportKind === 'type' ? [] : names) {
      const found = exportOf(file, name)
      if (found?.file !== file) continue
      if (isFunction(found.node) && !found.node.async) yield notAsync(name, found.node)
      if (!NOT_A_FUNCTION.test(found.node.type)) continue
      yield {
        message: `A 'use server' file exports ${name}, which is no async function`,
        subject: name,
        at: found.node,
        fix: 'move it to another file.',
      }
    }
  }
}

export const serverActionDirective = defineSourceRule({
  id: 'server-action-directive',
  severity: 'error',
  finds:
    "`'use server'` stands where it has no effect or is not allowed, or marks something that is no async function.",
  why: 'Next.js reports these one at a time, and only once the file is compiled.',
  wrong: `import { db } from './db'
'use server'
export function save(form) {}`,
  right: `'use server'
import { db } from './db'
export async function save(form) {}`,
  silentOn:
    'Comments and other directives above it, exported types, and actions made by a wrapper.',
  hint: /use server/,

  *checkFile(file) {
    if (file.directive === 'server') yield* badExports(file)
    for (const statement of file.nodes('ExpressionStatement')) {
      if (!/^['"`]use server['"`]$/.test(file.textOf(statement.expression))) continue
      const within = enclosingFunction(statement)
      if (!statement.directive) {
        yield {
          message: "'use server' has no effect here",
          subject: 'position',
          at: statement,
          fix: `put it in plain quotes, as the first statement of the ${within ? 'function' : 'file'}.`,
        }
      } else if (file.directive === 'client') {
        yield {
          message: "'use server' stands in a client component's file",
          subject: 'client',
          at: statement,
          fix: "move the action to a file of its own that starts with 'use server', and import it.",
        }
      } else if (within && !within.async) {
        yield notAsync(within.id?.name ?? 'here', within)
      }
    }
  },
})
