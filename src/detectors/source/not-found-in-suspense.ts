import { entriesAbove, reachedFrom } from '../../analysis/project/project.js'
import type { Entry } from '../../analysis/project/routes.js'
import type { SourceFile } from '../../analysis/project/source-file.js'
import { defineSourceRule } from './rule.js'
import { isImport, isInside } from '../../analysis/syntax/patterns.js'

const linked = new WeakMap<SourceFile, boolean>()

function rendersLink({ file }: Entry): boolean {
  if (!linked.has(file))
    linked.set(
      file,
      [...reachedFrom([file])].some(({ specifiers }) => specifiers.includes('next/link')),
    )
  return linked.get(file)!
}

function suspendsChildren({ file }: Entry): boolean {
  if (!file.text.includes('Suspense')) return false
  return file
    .nodes('Identifier')
    .some(
      (id) =>
        id.name === 'children' &&
        isInside(
          id,
          (above) =>
            above.type === 'JSXElement' && isImport(above.openingElement.name, 'react', 'Suspense'),
        ),
    )
}

export const notFoundInSuspense = defineSourceRule({
  id: 'not-found-in-suspense',
  severity: 'info',
  finds:
    'A page calls `notFound()` under `loading.tsx` or Suspense, and the not-found page or its layout renders `next/link`.',
  why: 'The response has begun, so its status is 200, and the browser has to render the not-found page itself. That step is reported to crash with React error 310, in production only.',
  wrong: `// app/posts/loading.tsx exists
export default async function Page({ params }) {
  const post = await getPost((await params).id)
  if (!post) notFound()
}`,
  right: `// with no loading.tsx above it
export default async function Page({ params }) {
  const post = await getPost((await params).id)
  if (!post) notFound()
  return <Suspense><Comments post={post} /></Suspense>
}`,
  silentOn:
    'Pages with no boundary above them, and not-found pages and layouts with no `next/link`.',
  hint: /notFound/,

  *checkFile(file, project) {
    const entry = project.entryOf(file)
    if (entry?.router !== 'app' || entry.kind !== 'page') return
    const layouts = entriesAbove(project, entry, 'layout')
    const boundary =
      entriesAbove(project, entry, 'loading').at(-1) ?? layouts.find(suspendsChildren)
    if (!boundary) return
    const page = entriesAbove(project, entry, 'not-found').at(-1)
    const shown = page ? [page, ...entriesAbove(project, page, 'layout')] : layouts.slice(0, 1)
    const link = shown.find(rendersLink)
    const call =
      link &&
      file
        .nodes('CallExpression')
        .find(({ callee }) => isImport(callee, 'next/navigation', 'notFound'))
    if (!call) return
    yield {
      message: `notFound() runs under the Suspense boundary of ${boundary.file.path}, so the page answers 200`,
      route: entry.route,
      at: call,
      details: [
        `${link.file.path} renders next/link. That combination is reported to crash with React error 310 in production.`,
      ],
      fix: 'decide on notFound() above the boundary, and put only the slow parts under <Suspense>.',
    }
  },
})
