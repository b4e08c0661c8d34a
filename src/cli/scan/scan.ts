import type { Project } from '../../analysis/project/project.js'
import type { Finding } from '../../model/finding.js'
import { maskText } from '../../quoting/mask.js'
import { withIds } from '../../text/finding-id.js'
import type { NextApp } from '../next-app.js'
import { checkProject } from './check.js'
import { readProject } from './read-project.js'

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

/** `problems` names what could not be read or checked. */
export function scanApp(app: NextApp): {
  project: Project
  findings: Finding[]
  problems: string[]
} {
  const unread: string[] = []
  const project = readProject(app, (problem) => unread.push(problem))
  const { findings, problems } = checkProject(project)
  return {
    project,
    findings: withIds(findings.map(masked)),
    problems: [...unread, ...problems].map(maskText),
  }
}
