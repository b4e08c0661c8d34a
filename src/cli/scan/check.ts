import type { Caller, Finding } from '../../model/finding.js'
import { positionsIn } from '../../text/lines.js'
import { messageOf } from '../../text/format.js'
import { sourceRules } from '../../detectors/source/index.js'
import type { Project, TextFile } from '../../analysis/project/project.js'
import type { Place, SourceRule, SourceSighting } from '../../detectors/source/rule.js'

/** The id is made later, from the masked text. */
type Found = Omit<Finding, 'id'>

const SUPPRESSION = /(?:\/\/|\/\*|#)\s*next-checkup-ignore\b((?:[ ,]+[a-z][\w-]+)*)/

/** A comment on the line, or alone on the line above. With no rule named, it takes in all. */
function isSuppressed(rule: string, text: string, line: number): boolean {
  if (!text.includes('next-checkup-ignore')) return false
  const lines = text.split(/\r\n|[\n\r]/)
  const above = /^\s*(\{?\s*\/[/*]|#)/.test(lines[line - 2] ?? '') ? lines[line - 2] : ''
  return [lines[line - 1], above].some((row) => {
    const words = SUPPRESSION.exec(row ?? '')?.[1]?.split(/[ ,]+/)
    const named = words?.filter((word) => word.includes('-'))
    return named && (named.length === 0 || named.includes(rule))
  })
}

function locate({ file, start, name }: Place): Caller {
  return { file: file.path, ...positionsIn(file.text)(start), ...(name && { name }) }
}

/** Runs every rule. A rule that fails on a file is named in `problems`, and the rest goes on. */
export function checkProject(project: Project): { findings: Found[]; problems: string[] } {
  const findings = new Map<string, Found>()
  const problems: string[] = []

  function run(
    rule: SourceRule,
    current: TextFile | undefined,
    check: () => Iterable<SourceSighting> | undefined,
  ): void {
    try {
      for (const sighting of check() ?? []) {
        const { file = current, at, loop, callers, alsoAt = [], ...rest } = sighting
        const place = file && { file, start: at?.start ?? 0 }
        const isSilenced = (one: Place): boolean =>
          isSuppressed(rule.id, one.file.text, locate(one).line)
        if (place && [place, ...alsoAt].some(isSilenced)) continue
        const finding: Found = {
          rule: rule.id,
          ...rest,
          severity: rest.severity ?? rule.severity,
          location: place && locate(place),
          ...(loop && { loop: locate({ ...loop, name: undefined }) }),
          ...(callers && { callers: callers.map(locate) }),
          occurrences: 1,
        }
        const key = [rule.id, finding.location, finding.loop, finding.subject]
        findings.set(JSON.stringify(key), finding)
      }
    } catch (error) {
      problems.push(
        `${current?.path ?? 'The app'} was not checked for ${rule.id}: ${messageOf(error)}`,
      )
    }
  }

  for (const file of project.served) {
    if (file.problem) continue
    for (const rule of sourceRules) {
      if (rule.hint?.test(file.text)) run(rule, file, () => rule.checkFile?.(file, project))
    }
  }
  for (const rule of sourceRules) run(rule, undefined, () => rule.checkProject?.(project))

  const place = ({ location }: Found): string => location?.file ?? ''
  const sorted = [...findings.values()].sort(
    (a, b) =>
      place(a).localeCompare(place(b), 'en') || (a.location?.line ?? 0) - (b.location?.line ?? 0),
  )
  return { findings: sorted, problems }
}
