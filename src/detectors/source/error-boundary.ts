import { exportOf } from '../../analysis/project/exports.js'
import { defineSourceRule } from './rule.js'
import { findAll, isFunction } from '../../analysis/syntax/walk.js'

export const errorBoundary = defineSourceRule({
  id: 'error-boundary',
  severity: 'error',
  finds:
    'An `error` file is no client component, or `global-error` renders no `<html>`. As `info`: an app that loads data has no error boundary.',
  why: 'A boundary is seen only when something has failed, which is a bad moment to find that it does not work.',
  wrong: `// app/global-error.tsx
export default function GlobalError() {
  return <h1>Something went wrong</h1>
}`,
  right: `'use client'
export default function GlobalError() {
  return <html><body><h1>Something went wrong</h1></body></html>
}`,
  silentOn:
    'A re-export of a client component, a document made by another component, and a new app with one static page.',

  *checkProject({ entries }) {
    const inApp = entries.filter(({ router }) => router === 'app')
    const boundaries = inApp.filter(({ kind }) => kind === 'error' || kind === 'global-error')
    const pages = inApp.filter(({ kind }) => kind === 'page')
    if (
      boundaries.length === 0 &&
      (pages.length > 1 || pages.some(({ file }) => /\bawait\b/.test(file.text)))
    ) {
      yield {
        severity: 'info',
        message: 'The app has no error boundary, so any failure replaces the whole page',
        fix: 'add app/error.tsx, a client component.',
      }
    }
    for (const { file, kind } of boundaries) {
      const component = exportOf(file, 'default')
      if (component?.file !== file || !isFunction(component.node)) continue
      if (file.directive !== 'client') {
        yield {
          message: `${file.path} is no client component`,
          subject: 'directive',
          file,
          fix: "start the file with 'use client'.",
        }
      }
      const elements = findAll(component.node, 'JSXOpeningElement').map(({ name }) =>
        file.textOf(name),
      )
      if (
        kind === 'global-error' &&
        elements.length > 0 &&
        elements.every((name) => /^[a-z]/.test(name) && name !== 'html')
      ) {
        yield {
          severity: 'warn',
          message: `${file.path} replaces the root layout, but renders no <html>`,
          subject: 'html',
          file,
          at: component.node,
          fix: 'wrap what it returns in <html> and <body>.',
        }
      }
    }
  },
})
