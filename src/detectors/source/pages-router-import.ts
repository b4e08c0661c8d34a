import { runsOn } from '../../analysis/project/sides.js'
import { usedFrom } from '../../analysis/rendering/possible.js'
import { defineSourceRule } from './rule.js'
import { isImport, isInside } from '../../analysis/syntax/patterns.js'
import { findAll, rootOf } from '../../analysis/syntax/walk.js'

export const pagesRouterImport = defineSourceRule({
  id: 'pages-router-import',
  severity: 'error',
  finds: 'Code of the App Router uses `next/router`.',
  why: 'That router is not mounted under `app/`, so the component throws when it renders.',
  wrong: "import { useRouter } from 'next/router'",
  right: "import { useRouter } from 'next/navigation'",
  silentOn:
    'Types, `next/compat/router`, `Router.events`, and components that no page or layout under `app/` renders, even where a barrel exports them.',

  *checkProject(project) {
    const users = [...project.served].filter(({ specifiers }) => specifiers.includes('next/router'))
    const roots = project.entries.filter(({ router }) => router === 'app').map(({ file }) => file)
    for (const { file, node } of usedFrom(roots, users)) {
      const use = findAll(node, 'CallExpression').find(
        ({ callee }) =>
          isImport(rootOf(callee), 'next/router', 'useRouter', 'withRouter', 'default', '*') &&
          // Listening needs no mounted router.
          !file.textOf(callee).includes('.events') &&
          !isInside(callee, ({ type }) => type === 'TryStatement') &&
          (['client', 'server'] as const).some((side) => runsOn(project, side, file, callee)),
      )
      if (!use) continue
      yield {
        message: 'next/router is used under the App Router',
        file,
        at:
          file.nodes('ImportDeclaration').find(({ source }) => source.value === 'next/router') ??
          use,
        fix: 'use useRouter, usePathname and useSearchParams from next/navigation.',
      }
    }
  },
})
