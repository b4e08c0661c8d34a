import { createProject, type Project } from '../../analysis/project/project.js'
import type { Finding } from '../../model/finding.js'
import { maskText } from '../../quoting/mask.js'
import { withIds } from '../../text/finding-id.js'
import type { NextApp } from '../next-app.js'
import { checkProject } from './check.js'
import { coverageOf, type Coverage } from './coverage.js'
import { readProject } from './read-project.js'
import type { Reach } from './read-sources.js'

/** Rules mask the code that they quote. This takes in the rest: paths, names, a parser's errors. */
function masked(finding: Omit<Finding, 'id'>): Omit<Finding, 'id'> {
  const { message, fix, subject, details } = finding
  return {
    ...finding,
    message: maskText(message),
    fix: maskText(fix),
    subject: subject && maskText(subject),
    details: details?.map(maskText),
  }
}

export function scanApp(
  app: NextApp,
  reach: Reach = 'workspace',
): { project: Project; findings: Finding[]; coverage: Coverage } {
  const { input, problems: unread, ...sources } = readProject(app, reach)
  const project = createProject(input)
  const { findings, problems } = checkProject(project)
  return {
    project,
    findings: withIds(findings.map(masked)),
    coverage: coverageOf(project, sources, [...unread, ...problems]),
  }
}
