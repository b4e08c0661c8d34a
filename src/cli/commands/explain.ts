import type { Explanation } from '../../model/explanation.js'
import { renderTable, type Paint } from '../../reporters/terminal.js'
import { InputError, parseFlags, type ExitCode, type Shell } from '../command.js'
import { describeDefaults, RULE_GROUPS } from '../rules.js'

export const usage = `Usage: next-checkup explain [RULE]

Says what a rule finds, why it matters and how to fix it. With no rule, lists them all.
`

function render(rule: Explanation, when: string, paint: Paint): string {
  const code = (text: string): string => text.replace(/^/gm, '    ')
  const options = describeDefaults(rule)
  const blocks = [
    `${paint('bold', rule.id)} (${rule.severity}). ${when}.`,
    `${rule.finds}\n${rule.why}`,
    `${paint('red', 'Wrong:')}\n${code(rule.wrong)}`,
    `${paint('green', 'Right:')}\n${code(rule.right)}`,
    rule.silentOn && `Silent on: ${rule.silentOn}`,
    options.length > 0 && `Options: rules: { '${rule.id}': { ${options.join(', ')} } }`,
  ]
  return `${blocks.filter(Boolean).join('\n\n')}\n`
}

export function run(args: string[], { out, paint }: Shell): ExitCode {
  const { argument: id } = parseFlags(args, {})
  if (id === undefined) {
    out(
      RULE_GROUPS.map(({ title, rules }) =>
        renderTable(
          [title, 'Severity'],
          rules.map((rule) => [rule.id, rule.severity]),
          paint,
        ),
      ).join('\n'),
    )
    return 0
  }
  const texts = RULE_GROUPS.flatMap(({ title, rules }) =>
    rules.filter((rule) => rule.id === id).map((rule) => render(rule, title, paint)),
  )
  if (texts.length === 0) {
    const ids = new Set(RULE_GROUPS.flatMap(({ rules }) => rules.map((rule) => rule.id)))
    throw new InputError(`There is no rule "${id}". Rules: ${[...ids].sort().join(', ')}.`)
  }
  out(texts.join('\n'))
  return 0
}
