import type { Explanation } from '../../model/explanation.js'
import type { Severity } from '../../model/finding.js'
import type { Project, TextFile } from '../../analysis/project/project.js'
import type { SourceFile } from '../../analysis/project/source-file.js'

export interface Place {
  file: TextFile
  start: number
  /** The function that it lies in. */
  name?: string | undefined
}

export interface SourceSighting {
  message: string
  fix: string
  /** What it is about, in words that survive an edit elsewhere in the file. */
  subject?: string
  /** Where it differs from the rule's. */
  severity?: Severity
  route?: string
  details?: string[]
  /** The first revision of the rule that finds it. */
  revision?: number
  /** Default: the file being checked. */
  file?: TextFile
  at?: { start: number }
  /** The call or element, inside the loop, that leads to the repeated call. */
  loop?: Place
  /** From the repeated call outward, as far as `loop`. */
  callers?: Place[]
  /** Other lines on which a comment suppresses it. */
  alsoAt?: Place[]
}

export interface SourceRule extends Explanation {
  /** `checkFile` sees only the served files whose text matches. It spares the others a tree. */
  hint?: RegExp
  checkFile?(file: SourceFile, project: Project): Iterable<SourceSighting>
  checkProject?(project: Project): Iterable<SourceSighting>
}

export function defineSourceRule(rule: SourceRule): SourceRule {
  return rule
}
