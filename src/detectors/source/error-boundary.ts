import { exportOf } from '../../analysis/project/exports.js'
import { reachedFrom } from '../../analysis/project/project.js'
import type { Entry } from '../../analysis/project/routes.js'
import { usedFrom } from '../../analysis/rendering/possible.js'
import { defineSourceRule } from './rule.js'
import { importOf } from '../../analysis/syntax/bindings.js'
import { findAll, isFunction } from '../../analysis/syntax/walk.js'

const CATCHES = /ErrorBoundary|componentDidCatch|getDerivedStateFromError|catchError/

/** Whether a layout or template uses a class that catches, or a package's boundary. */
function rendersBoundary(entries: Entry[]): boolean {
  const roots = entries
    .filter(({ kind }) => /^(layout|template)$/.test(kind))
    .map(({ file }) => file)
  const candidates = [...reachedFrom(roots)].filter(({ text }) => CATCHES.test(text))
  for (const { node } of usedFrom(roots, candidates)) {
    const names = findAll(node, 'Identifier', 'JSXIdentifier')
    if (names.some((id) => CATCHES.test(`${id.name} ${importOf(id)?.name}`))) return true
  }
  return false
}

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
    'A re-export of a client component, a document made by another component, a boundary component that a layout renders, and a new app with one static page.',

  *checkProject({ entries }) {
    const inApp = entries.filter(({ router }) => router === 'app')
    const boundaries = inApp.filter(({ kind }) => kind === 'error' || kind === 'global-error')
    const pages = inApp.filter(({ kind }) => kind === 'page')
    if (
      boundaries.length === 0 &&
      (pages.length > 1 || pages.some(({ file }) => /\bawait\b/.test(file.text))) &&
      !rendersBoundary(inApp)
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
