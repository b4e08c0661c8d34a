// An upgrade alone must not fail a CI, and a baseline may be from a release that read only the app's folder.
import { resolve } from 'node:path'
import { sourceRules } from '../../detectors/source/index.js'
import { identityOf, type Finding } from '../../model/finding.js'
import { plural, printable } from '../../text/format.js'
import { applyBaseline, type BaselineFlags, type BaselineOutcome } from '../baseline.js'
import { parseBaseline } from '../baseline/format.js'
import type { Shell } from '../command.js'
import type { NextApp } from '../next-app.js'
import { readTextFile } from '../text-file.js'
import { scanApp } from './scan.js'

/** A baseline lists it among its rules if its scan could read a workspace. */
const WORKSPACE = 'workspace-packages'

const keyOf = (finding: Finding): string => `${finding.severity} ${identityOf(finding)}`

export function applyScanBaseline(
  flags: BaselineFlags,
  app: NextApp,
  findings: Finding[],
  shell: Shell,
): BaselineOutcome {
  const rules = [...sourceRules, { id: WORKSPACE }]
  const outcome = applyBaseline(flags, 'scan', { findings, rules }, shell)
  const name = flags.baseline
  if (name === undefined || outcome.failing.length === 0) return outcome
  const { scan } = parseBaseline(readTextFile(resolve(shell.cwd, name))?.text ?? '', name)
  if (scan?.rules?.[WORKSPACE]) return outcome

  // A finding in the app's own file may rest on a package's code, so only a second scan can tell.
  const near = { findings: scanApp(app, 'folder').findings, rules }
  const { failing: anyway } = applyBaseline(flags, 'scan', near, { cwd: shell.cwd, err() {} })
  const keys = new Set(anyway.map(keyOf))
  const failing = outcome.failing.filter((finding) => keys.has(keyOf(finding)))
  const excused = outcome.failing.length - failing.length
  if (excused > 0) {
    shell.err(
      `Baseline ${printable(name)}: ${plural(excused, 'finding')} cannot fail until --update-baseline, because it was written without reading the workspace.\n`,
    )
  }
  return { ...outcome, failing }
}
