// A baseline lists the findings and query counts that a team has accepted, so that CI fails only
// on what is new.
import { resolve } from 'node:path'
import type { Finding } from '../model/finding.js'
import { generationOf } from '../model/generations.js'
import { plural, printable } from '../text/format.js'
import { withComments } from './baseline/comments.js'
import { accept, compare, type Results } from './baseline/compare.js'
import { EMPTY_BASELINE, formatBaseline, parseBaseline } from './baseline/format.js'
import type { SectionName } from './baseline/format.js'
import { firstRules, isOfNewerRule } from './baseline/known-rules.js'
import { InputError, type Shell } from './command.js'
import { EMPTY_FILE, lineEndingOf, NOT_UTF_8, readTextFile, writeTextFile } from './text-file.js'

export const BASELINE_FLAGS = {
  baseline: { type: 'string' },
  'update-baseline': { type: 'boolean' },
} as const

/** Two help lines, with no final line break. */
export const BASELINE_USAGE = `  --baseline FILE     Show only what FILE does not list; --fail-on defaults to warn
  --update-baseline   Accept the current results: write them to the --baseline file`

export interface BaselineFlags {
  baseline?: string
  'update-baseline'?: boolean
}

export interface BaselineOutcome {
  /** What to print. */
  findings: Finding[]
  /** Those of them to take the exit code from. */
  failing: Finding[]
  /** How many findings the baseline hid. */
  known: number
}

/** The `--fail-on` in force, for `exitCodeFor`. It also rejects bad baseline flags before any work. */
export function failOnFor(flags: BaselineFlags & { 'fail-on'?: string }): string | undefined {
  const hasBaseline = baselineName(flags) !== undefined
  return flags['fail-on'] ?? (hasBaseline ? 'warn' : undefined)
}

/** Leaves what is new since the baseline, or with `--update-baseline` accepts everything. */
export function applyBaseline(
  flags: BaselineFlags,
  section: SectionName,
  current: Results,
  shell: Pick<Shell, 'cwd' | 'err'>,
): BaselineOutcome {
  const name = baselineName(flags)
  if (name === undefined) return { findings: current.findings, failing: current.findings, known: 0 }
  const path = resolve(shell.cwd, name)
  const note = (text: string): void => shell.err(`Baseline ${printable(name)}: ${text}.\n`)
  const file = readTextFile(path)
  if (file?.codePage) note(`${NOT_UTF_8}, so names beyond ASCII may not match`)

  if (flags['update-baseline']) {
    const baseline = file?.text.trim() ? parseBaseline(file.text, name) : EMPTY_BASELINE
    const accepted = accept(section, current, baseline[section])
    const lines = formatBaseline({ ...baseline, [section]: accepted })
    const commented = withComments(file?.text ?? '', lines)
    const text = commented.text.replaceAll('\n', lineEndingOf(file?.text ?? ''))
    // UTF-16 becomes UTF-8, which git can diff. A code page is only a guess, so it stays.
    if (text !== file?.text) writeTextFile(path, { ...EMPTY_FILE, text, codePage: file?.codePage })
    if (commented.lost > 0) note(`dropped ${plural(commented.lost, 'comment')} on what is gone`)

    const { gone, unvisited } = compare(section, baseline[section] ?? accepted, current)
    const dropped = gone + unvisited > 0 ? `; dropped ${tally(gone, unvisited)} not seen now` : ''
    note(`accepted ${tally(current.findings.length, accepted.routes?.length ?? 0)}${dropped}`)
    return { findings: [], failing: [], known: current.findings.length }
  }

  const hint = `Run ${section} once with --update-baseline to write it.`
  if (!file) throw new InputError(`The baseline ${name} does not exist. ${hint}`)
  const accepted = parseBaseline(file.text, name)[section]
  if (!accepted) throw new InputError(`The baseline ${name} has no "${section}" section. ${hint}`)

  const { findings, known, gone, unvisited } = compare(section, accepted, current)
  note(`${findings.length} new, ${known} known`)
  const mistyped = accepted.findings.findIndex(({ rule }) => !/^[a-z\d-]+$/.test(rule))
  if (mistyped >= 0) {
    note(`${section}.findings[${mistyped}].rule is no rule's id, so that entry accepts nothing`)
  }
  const knownRules = accepted.rules ?? firstRules(section)
  const newer = findings.filter((found) => isOfNewerRule(found, knownRules, current.rules ?? []))
  if (newer.length > 0) {
    const ids = [...new Set(newer.map(({ rule }) => rule))].join(', ')
    note(
      `${plural(newer.length, 'finding')} cannot fail until --update-baseline, because these rules are new or stricter since it was written: ${ids}`,
    )
  }
  const unseen = findings.filter((found) => generationOf(found) > generationOf(accepted))
  if (unseen.length > 0) {
    note(
      `${plural(unseen.length, 'finding')} cannot fail until --update-baseline, because more data layers are observed since it was written`,
    )
  }
  if (gone > 0) note(`${plural(gone, 'finding')} did not come up; --update-baseline drops them`)
  if (unvisited > 0) note(`${plural(unvisited, 'route')} had no request and went unchecked`)
  const excused = new Set([...newer, ...unseen])
  return { findings, failing: findings.filter((found) => !excused.has(found)), known }
}

function baselineName(flags: BaselineFlags): string | undefined {
  if (flags.baseline === '') throw new InputError('--baseline needs the name of a file.')
  if (flags['update-baseline'] && flags.baseline === undefined) {
    throw new InputError('--update-baseline needs --baseline FILE, the file to write.')
  }
  return flags.baseline
}

function tally(findings: number, routes: number): string {
  return plural(findings, 'finding') + (routes > 0 ? ` and ${plural(routes, 'route')}` : '')
}
