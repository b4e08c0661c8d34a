import type { Node } from 'oxc-parser'
import { definitionOf } from '../project/exports.js'
import type { SourceFile } from '../project/source-file.js'
import { isReference } from '../syntax/bindings.js'
import { findAll } from '../syntax/walk.js'

const ASKS = /typeof (window|document)|is(Server|Browser|Client)|canUseDOM|process\.browser/

/** Whether the code asks if it runs in a browser, itself or through a flag or function. */
export function checksSide(file: SourceFile, code: Node): boolean {
  if (ASKS.test(file.textOf(code))) return true
  return findAll(code, 'IfStatement', 'ConditionalExpression', 'LogicalExpression')
    .flatMap((branch) => findAll('test' in branch ? branch.test : branch.left, 'Identifier'))
    .some((id) => {
      const flag = isReference(id) ? definitionOf(file, id) : undefined
      return flag !== undefined && ASKS.test(flag.file.textOf(flag.node))
    })
}
