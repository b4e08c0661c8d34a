import picomatch from 'picomatch/posix.js'
import type { Finding } from '../model/finding.js'
import { FULLER, type HasFuller } from '../model/fuller.js'
import { FORMER_RULES, type FormerName } from '../model/generations.js'
import type { IgnoreEntry } from './rule-settings.js'

type Ignorable = Pick<Finding, 'rule' | 'route' | 'location' | 'loop' | 'callers' | 'subject'> &
  HasFuller & { formerName?: FormerName }
export type IgnoreTest = (finding: Ignorable) => boolean
type Matcher = (text: string | undefined) => boolean

function matcher(pattern: string | RegExp | undefined, compile: (text: string) => RegExp): Matcher {
  if (pattern === undefined) return () => true
  const expression = typeof pattern === 'string' ? compile(pattern) : pattern
  // Unlike `test`, `search` keeps no position between calls of a global expression.
  return (text) => text !== undefined && text.search(expression) >= 0
}

// In Next.js paths, brackets and parentheses are plain characters: `app/(shop)/[id]`.
const glob = (pattern: string): RegExp =>
  picomatch.makeRe(pattern.replace(/^\.\//, '').replace(/[[\]()]/g, '\\$&'), { dot: true })

/** No wildcard matches `..`, but `**` at the start should reach the packages of a workspace. */
function fileMatcher(pattern: string | RegExp | undefined): Matcher {
  const isMatch = matcher(pattern, glob)
  const ups = typeof pattern === 'string' ? /^(?:\.\.\/)*(?=\*\*)/.exec(pattern)?.[0] : undefined
  if (ups === undefined) return isMatch
  return (file) => isMatch(file?.startsWith(ups) ? file.replace(/^(\.\.\/)+/, ups) : file)
}

const part = (pattern: string): RegExp => new RegExp(pattern.replace(/[^\w\s]/g, '\\$&'), 'i')

/** Whether the user asked not to hear of a finding. */
export function createIgnoreTest(entries: IgnoreEntry[] = []): IgnoreTest {
  const tests = entries.map(({ rule, route, file, statement }) => {
    const isRoute = matcher(route, glob)
    const isFile = fileMatcher(file)
    // A returned query builder was once placed at a line that is now among its callers. Without a
    // statement, though, an entry for a page would silence all that the page calls.
    const isPlace = ({ location, loop, callers = [] }: Ignorable): boolean =>
      isFile(location?.file) ||
      isFile(loop?.file) ||
      (statement !== undefined && callers.some((caller) => isFile(caller.file)))
    const isStatement = matcher(statement, part)
    return (finding: Ignorable) =>
      (rule === undefined || rule === finding.rule) &&
      isRoute(finding.route) &&
      isPlace(finding) &&
      (isStatement(finding.subject) || isStatement(finding[FULLER]))
  })
  const isIgnored: IgnoreTest = (finding) => tests.some((test) => test(finding))
  return (finding) => {
    const { rule, formerName } = finding
    if (isIgnored(finding)) return true
    return (
      !!formerName && isIgnored({ ...finding, ...formerName, rule: FORMER_RULES[rule] ?? rule })
    )
  }
}
