import { runsOn } from '../../analysis/project/sides.js'
import { defineSourceRule } from './rule.js'
import { isImport } from '../../analysis/syntax/patterns.js'
import { rootOf } from '../../analysis/syntax/walk.js'

export const pagesRouterImport = defineSourceRule({
  id: 'pages-router-import',
  severity: 'error',
  finds: 'Code of the App Router uses `next/router`.',
  why: 'That router is not mounted under `app/`, so the component throws when it renders.',
  wrong: "import { useRouter } from 'next/router'",
  right: "import { useRouter } from 'next/navigation'",
  silentOn: 'Types, `next/compat/router`, and components that only the Pages Router uses.',
  hint: /['"]next\/router['"]/,

  *checkFile(file, project) {
    const use = file
      .nodes('CallExpression')
      .find(
        ({ callee }) =>
          isImport(rootOf(callee), 'next/router', 'useRouter', 'withRouter', 'default', '*') &&
          (['client', 'server'] as const).some((side) => runsOn(project, side, file, callee)),
      )
    if (!use) return
    yield {
      message: 'next/router is used under the App Router',
      at:
        file.nodes('ImportDeclaration').find(({ source }) => source.value === 'next/router') ?? use,
      fix: 'use useRouter, usePathname and useSearchParams from next/navigation.',
    }
  },
})
