import picomatch from 'picomatch/posix.js'
import type { Finding } from '../model/finding.js'
import { FULLER, type HasFuller } from '../model/fuller.js'
import type { IgnoreEntry } from './rule-settings.js'

type Ignorable = Pick<Finding, 'rule' | 'route' | 'location' | 'subject'> & HasFuller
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

const part = (pattern: string): RegExp => new RegExp(pattern.replace(/[^\w\s]/g, '\\$&'), 'i')

/** Whether the user asked not to hear of a finding. */
export function createIgnoreTest(entries: IgnoreEntry[] = []): IgnoreTest {
  const tests = entries.map(({ rule, route, file, statement }) => {
    const isRoute = matcher(route, glob)
    const isFile = matcher(file, glob)
    const isStatement = matcher(statement, part)
    return (finding: Ignorable) =>
      (rule === undefined || rule === finding.rule) &&
      isRoute(finding.route) &&
      isFile(finding.location?.file) &&
      (isStatement(finding.subject) || isStatement(finding[FULLER]))
  })
  return (finding) => tests.some((test) => test(finding))
}
