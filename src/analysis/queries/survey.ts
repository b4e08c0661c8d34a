// What is known of one app's queries from its text alone, before any tree is built.
import type { Node } from 'oxc-parser'
import type { Library } from '../../model/written-query.js'
import type { Project } from '../project/project.js'
import type { SourceFile } from '../project/source-file.js'
import { importOf } from '../syntax/bindings.js'
import { isFunction, keyOf, lastName, rootOf } from '../syntax/walk.js'
import { QUERY_HINT } from './layers.js'
import { libraryIn, type Callee } from './values.js'

export interface Survey {
  /** The libraries that the app imports anywhere. */
  used: Set<Library>
  /** The files that seem to hold a query, and all that lead to them. */
  near: Set<SourceFile>
  /** The classes of the files that seem to hold one. */
  classes: { name: string; file: SourceFile }[]
}

const surveys = new WeakMap<Project, Survey>()

export function surveyOf(project: Project): Survey {
  let survey = surveys.get(project)
  if (survey) return survey
  const files = [...project.served]
  const specifiers = new Set([...project.dependencies, ...files.flatMap((one) => one.specifiers)])
  const clients = new Set([...specifiers].filter(libraryIn))
  const near = new Set(
    files.filter(
      (file) => file.specifiers.some((one) => clients.has(one)) || QUERY_HINT.test(file.text),
    ),
  )
  const classes = [...near].flatMap((file) =>
    Array.from(file.text.matchAll(/\bclass ([A-Z]\w+)/g), ([, name]) => ({ name: name!, file })),
  )
  for (const file of near) for (const importer of file.importers) near.add(importer)
  const used = new Set([...clients].flatMap((specifier) => libraryIn(specifier) ?? []))
  surveys.set(project, (survey = { used, near, classes }))
  return survey
}

/**
 * For an instance that is injected, and so has no binding to follow: `deps.orderRepo.byBuyer` is the
 * method of that name, if only one class that is named like `orderRepo` has it.
 */
export function injectedMethod(callee: Node, { classes }: Survey): Callee | undefined {
  if (callee.type !== 'MemberExpression' || importOf(rootOf(callee))) return undefined
  const method = keyOf(callee)
  const owner = lastName(callee.object)?.toLowerCase() ?? ''
  if (!method || !/.(repo|repository|service|store|dao)$/.test(owner)) return undefined
  const found = classes
    .filter(({ name, file }) => name.toLowerCase().includes(owner) && file.text.includes(method))
    .flatMap(({ name, file }) =>
      file
        .nodes('ClassDeclaration')
        .flatMap(({ id, body }) => (id?.name === name ? body.body : []))
        .flatMap((member) =>
          keyOf(member) === method && 'value' in member && isFunction(member.value)
            ? { file, node: member.value, isCached: false }
            : [],
        ),
    )
  return found.length === 1 ? found[0] : undefined
}
