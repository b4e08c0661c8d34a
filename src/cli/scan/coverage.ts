// How much of an app a scan has seen. Without it, no findings would pass for a clean app.
import { NOT_SERVED, type Project } from '../../analysis/project/project.js'
import { maskText } from '../../quoting/mask.js'
import { plural, truncate } from '../../text/format.js'
import { lineAt } from '../../text/lines.js'
import type { Sources } from './read-sources.js'

const MAX_SPECIFIER = 200

export interface UnfollowedImport {
  file: string
  line: number
  specifier: string
  reason: string
}

export interface Coverage {
  files: {
    read: number
    /** Those that the app uses: no tests and no scripts. */
    checked: number
    /** Of the checked ones, those outside the app's folder. */
    inWorkspace: number
  }
  /** In the checked files. */
  unfollowed: UnfollowedImport[]
  /** What could not be read or checked. */
  problems: string[]
}

export function checkedPaths({ served }: Project): string[] {
  return [...served].filter(({ problem }) => !problem).map(({ path }) => path)
}

export function coverageOf(
  project: Project,
  { broken, deadEnds }: Omit<Sources, 'files'>,
  problems: string[],
): Coverage {
  const checked = checkedPaths(project)
  const unread = broken
    .filter(({ file }) => project.served.has(file) || !NOT_SERVED.test(file.path))
    .map(({ problem }) => problem)
  const unfollowed = deadEnds
    .filter(({ file }) => project.served.has(file))
    .map(({ file: { path, text }, specifier, reason }) => {
      const quoted = [`'${specifier}'`, `"${specifier}"`].find((one) => text.includes(one))
      return {
        file: path,
        line: lineAt(text, Math.max(0, text.indexOf(quoted ?? specifier))),
        specifier: truncate(maskText(specifier), MAX_SPECIFIER),
        reason,
      }
    })
  return {
    files: {
      read: project.files.filter(({ problem }) => !problem).length,
      checked: checked.length,
      inWorkspace: checked.filter((path) => path.startsWith('../')).length,
    },
    unfollowed,
    problems: [...unread, ...problems].map(maskText),
  }
}

export function isComplete({ files, unfollowed, problems }: Coverage): boolean {
  return files.checked > 0 && unfollowed.length === 0 && problems.length === 0
}

export function describeCoverage({ files, unfollowed, problems }: Coverage): string {
  const outside =
    files.inWorkspace > 0 ? `, ${files.inWorkspace} of them in workspace packages` : ''
  return [
    `Read ${plural(files.read, 'file')}, and checked the ${files.checked} that the app uses${outside}.`,
    ...(unfollowed.length > 0
      ? [`${plural(unfollowed.length, 'import')} could not be followed.`]
      : []),
    ...(problems.length > 0 ? [`${plural(problems.length, 'problem')} left code unchecked.`] : []),
  ].join(' ')
}

/** One line for each specifier, up to `limit`. */
export function describeUnfollowed(unfollowed: UnfollowedImport[], limit: number): string[] {
  const alike = new Map<string, UnfollowedImport[]>()
  for (const one of unfollowed) {
    const key = `${one.specifier}: ${one.reason}`
    if (!alike.get(key)?.push(one)) alike.set(key, [one])
  }
  const lines = Array.from(alike, ([key, [first, ...others]]) => {
    const more = others.length > 0 ? ` and ${others.length} more` : ''
    return `${key} (${first!.file}:${first!.line}${more})`
  })
  return lines.length > limit
    ? [...lines.slice(0, limit), `and ${lines.length - limit} more, which scan --json lists`]
    : lines
}
