import type { Node } from 'oxc-parser'
import type { TextFile } from '../../analysis/project/project.js'
import { defineSourceRule } from './rule.js'
import { isImport, propertyOf } from '../../analysis/syntax/patterns.js'

/** Keys that Next.js 16 no longer knows, and what to do. */
export const REMOVED_KEYS: Record<string, string> = {
  amp: 'remove it: AMP is no longer supported.',
  eslint: 'remove it, and run ESLint itself.',
  publicRuntimeConfig: 'use NEXT_PUBLIC_ variables.',
  serverRuntimeConfig: 'use environment variables.',
  'devIndicators.appIsrStatus': 'remove it.',
  'devIndicators.buildActivity': 'remove it.',
  'devIndicators.buildActivityPosition': 'use devIndicators.position.',
  'experimental.dynamicIO': 'use cacheComponents.',
  'experimental.serverComponentsExternalPackages': 'use serverExternalPackages.',
  'experimental.turbo': 'use the top-level turbopack key.',
}

/** The first revision did not know a version that only a catalog gives. */
function revisionFor(packageJson: TextFile | undefined): number | undefined {
  return /"next"\s*:\s*"catalog:/.test(packageJson?.text ?? '') ? 2 : undefined
}

export const next16Migration = defineSourceRule({
  id: 'next-16-migration',
  severity: 'warn',
  revision: 2,
  finds:
    'An app on Next.js 16 still has a one-argument `revalidateTag`, a removed config key, or `next lint` in a script. As `info`: it has `middleware.ts`.',
  why: 'Each gets a warning at a different moment, or none, and the setting or the lint run silently does nothing.',
  wrong: "revalidateTag('posts')",
  right: "revalidateTag('posts', { expire: 0 })",
  silentOn:
    'Apps on Next.js 15, and middleware that asks for the edge runtime, which a proxy cannot use.',
  hint: /revalidateTag/,

  *checkFile(file, { nextMajor = 0, packageJson }) {
    if (nextMajor < 16) return
    for (const call of file.nodes('CallExpression')) {
      const [tag, profile] = call.arguments
      if (
        profile ||
        tag?.type === 'SpreadElement' ||
        !isImport(call.callee, 'next/cache', 'revalidateTag')
      )
        continue
      yield {
        message: 'revalidateTag() takes a second argument since Next.js 16',
        subject: 'revalidateTag',
        revision: revisionFor(packageJson),
        at: call,
        fix: "pass `{ expire: 0 }` to expire it at once as now, or call updateTag() in a server action. With 'max', the next visitor still gets the old data.",
      }
    }
  },

  *checkProject({ nextMajor = 0, proxy, config, packageJson }) {
    if (nextMajor < 16) return
    const revision = revisionFor(packageJson)
    if (
      proxy &&
      /middleware\.[\w.]+$/.test(proxy.path) &&
      !/runtime\W+(experimental-)?edge/.test(proxy.text)
    ) {
      yield {
        // It still works, and the rename moves it to another runtime.
        severity: 'info',
        message: 'middleware is called proxy since Next.js 16',
        subject: 'middleware',
        revision,
        file: proxy,
        fix: 'rename the file and its function to proxy. It then runs on Node.js.',
      }
    }
    for (const [key, fix] of Object.entries(REMOVED_KEYS)) {
      const value = key
        .split('.')
        .reduce<Node | undefined>((object, name) => propertyOf(object, name)?.value, config.node)
      if (value)
        yield {
          message: `${key} is no config key in Next.js 16`,
          subject: key,
          revision,
          file: config.file,
          at: value.parent ?? value,
          fix,
        }
    }
    const start = packageJson?.text.search(/\bnext lint\b/) ?? -1
    if (start >= 0) {
      yield {
        message: 'next lint was removed in Next.js 16',
        subject: 'next lint',
        revision,
        file: packageJson,
        at: { start },
        fix: 'call the linter itself, such as `eslint .`.',
      }
    }
  },
})
