// Which of a scan's findings a person is shown, and which of them together.
import type { Finding } from '../../model/finding.js'
import { viewsOf, type FindingView } from '../../text/finding-view.js'
import { plural } from '../../text/format.js'

export interface Shown {
  findings: Finding[]
  /** Only counted. */
  folded: Finding[]
}

export function foldInfo(all: Finding[], showsInfo: boolean): Shown {
  const isFolded = ({ severity }: Finding): boolean => !showsInfo && severity === 'info'
  return { findings: all.filter((one) => !isFolded(one)), folded: all.filter(isFolded) }
}

export function describeFolded(folded: Finding[]): string {
  const counts = new Map<string, number>()
  for (const { rule } of folded) counts.set(rule, (counts.get(rule) ?? 0) + 1)
  const rules = [...counts].sort((a, b) => b[1] - a[1]).map(([rule, count]) => `${count} ${rule}`)
  return `${plural(folded.length, 'info finding')} (${rules.join(', ')}). To list them: --info`
}

/** One for each loop. The source tells what runs for each item, but not how many items there are. */
export function viewsOfSource(findings: Finding[]): FindingView[] {
  return viewsOf(findings.map((finding) => ({ ...finding, count: 1 }))).map((view) => {
    const queries = view.statements.length + view.unlisted
    return queries > 1 ? { ...view, title: `${queries} queries repeat in one loop` } : view
  })
}
