// Writes the files that are made from others. With --check, it only says which are out of date.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { format, resolveConfig } from 'prettier'
import { describeDefaults, RULE_GROUPS } from '../dist/cli/rules.js'
import { grafanaDashboard } from './grafana-dashboard.js'

const prose = (text) =>
  text
    .split('`')
    .map((part, index) => (index % 2 ? part : part.replaceAll('<', '\\<')))
    .join('`')

function ruleSection(rule) {
  const options = describeDefaults(rule).map((option) => `\`${option}\``)
  return [
    `### ${rule.id}`,
    prose(`${rule.finds} ${rule.why}`),
    `\`\`\`text\n// Wrong\n${rule.wrong}\n\n// Right\n${rule.right}\n\`\`\``,
    `- Severity: \`${rule.severity}\`${options.length > 0 ? `. Options: ${options.join(', ')}` : ''}${rule.silentOn ? `\n- Silent on: ${prose(rule.silentOn)}` : ''}`,
  ]
}

const reference = [
  '# Rules',
  'Generated from the rule files by `npm run generate`. `next-checkup explain RULE` prints the same.',
  ...RULE_GROUPS.flatMap(({ title, rules }) => [`## ${title}`, ...rules.flatMap(ruleSection)]),
].join('\n\n')

for (const [file, text] of [
  ['docs/rules.md', reference],
  ['dashboards/grafana.json', JSON.stringify(grafanaDashboard(), null, 2)],
]) {
  const filepath = join(import.meta.dirname, '..', file)
  const formatted = await format(text, { ...(await resolveConfig(filepath)), filepath })
  if (!process.argv.includes('--check')) writeFileSync(filepath, formatted)
  else if (readFileSync(filepath, 'utf8') !== formatted) {
    console.error(`${file} is out of date. Run: npm run generate`)
    process.exitCode = 1
  }
}
