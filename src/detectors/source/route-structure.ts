import { matchesRoute } from '../../urls/route-pattern.js'
import type { Project } from '../../analysis/project/project.js'
import { isWithin, type Entry } from '../../analysis/project/routes.js'
import { defineSourceRule, type SourceSighting } from './rule.js'

const isPlain = ({ folder }: Entry): boolean => !/(^|\/)(@|\(\.+\))/.test(folder)

function* conflicts({ entries }: Project): Generator<SourceSighting> {
  const owners = new Map<string, Entry>()
  for (const entry of entries) {
    if (!/^(page|route)$/.test(entry.kind) || !isPlain(entry) || entry.route.startsWith('/_'))
      continue
    const other = owners.get(entry.route)
    owners.set(entry.route, entry)
    if (!other) continue
    yield {
      message: `${entry.route} is served by both ${other.file.path} and this file`,
      subject: 'conflict',
      route: entry.route,
      file: entry.file,
      fix: 'rename or remove one. A folder in parentheses adds nothing to the URL.',
    }
  }
}

function* slotsWithoutDefault({ entries, nextMajor = 16 }: Project): Generator<SourceSighting> {
  const inApp = entries.filter(({ router }) => router === 'app')
  const slots = new Set(
    inApp.flatMap(({ folder }) => /^(.*\/)?@(?!children\b)[^/]+/.exec(folder)?.[0] ?? []),
  )
  for (const slot of slots) {
    const own = inApp.filter(({ folder }) => isWithin(folder, slot))
    const pages = own.filter(({ kind }) => kind === 'page')
    if (pages.length === 0 || own.some(({ kind, folder }) => kind === 'default' && folder === slot))
      continue
    const parent = slot.slice(0, Math.max(0, slot.lastIndexOf('/')))
    const unmatched = inApp.find(
      (entry) =>
        entry.kind === 'page' &&
        isWithin(entry.folder, parent) &&
        !/(^|\/)(@|\(\.+\))/.test(entry.folder.slice(parent.length)) &&
        !pages.some(
          (page) =>
            isPlain({ ...page, folder: page.folder.slice(slot.length) }) &&
            matchesRoute(entry.route, page.route),
        ),
    )
    if (!unmatched) continue
    yield {
      severity: nextMajor >= 16 ? 'error' : 'warn',
      message: `The slot ${slot} has no default, and no page for ${unmatched.route}`,
      subject: slot,
      file: pages[0]!.file,
      fix: `add ${slot}/default.tsx. It may return null.`,
    }
  }
}

export const routeStructure = defineSourceRule({
  id: 'route-structure',
  severity: 'error',
  finds:
    'Two files serve one URL, or a parallel slot has no `default` for the routes that it has no page for.',
  why: 'The build fails on the first conflict. Without a default, it fails too, or a reload of those routes is a 404.',
  wrong: `app/(shop)/about/page.tsx
app/(site)/about/page.tsx
app/@modal/login/page.tsx`,
  right: `app/(site)/about/page.tsx
app/@modal/login/page.tsx
app/@modal/default.tsx`,
  silentOn: 'Intercepting routes, private folders, and slots that have a page for every route.',

  *checkProject(project) {
    yield* conflicts(project)
    yield* slotsWithoutDefault(project)
  },
})
