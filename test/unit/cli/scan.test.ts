import { describe, expect, test } from 'vitest'
import * as explain from '../../../src/cli/commands/explain.js'
import * as command from '../../../src/cli/commands/scan.js'
import { viewsOfSource } from '../../../src/cli/scan/shown.js'
import { sourceRules } from '../../../src/detectors/source/index.js'
import { folderWith, type Files } from '../../harness/folder.js'
import { BASE, CASES } from './scan-cases.js'

function scan(files: Files, rule?: string) {
  const { findings, problems } = JSON.parse(
    folderWith({ ...BASE, ...files }).run(command, '--json').out,
  )
  return { problems, findings: findings.filter((finding: any) => !rule || finding.rule === rule) }
}

describe.each(sourceRules.map(({ id }) => id))('%s', (rule) => {
  test.each(CASES[rule]!.fires)('fires on case %#', (files) => {
    const [file, text] = Object.entries(files).find(([, code]) => code.includes('HERE')) ?? []
    const line = text?.slice(0, text.indexOf('HERE')).split('\n').length
    const result = scan(files, rule)
    expect(result).toMatchObject({
      problems: [],
      findings: [file ? { location: { file, line } } : { rule }],
    })
    // Masking must not take the rule's own words for a secret.
    expect(JSON.stringify(result)).not.toContain('•••')
  })
  test.each(CASES[rule]!.silent)('is silent on look-alike %#', (files) => {
    expect(scan(files, rule)).toEqual({ problems: [], findings: [] })
  })
})

const DB = "import { Pool } from 'pg'\nexport const pool = new Pool()"

test('a comment suppresses its line or the next, for all rules or the named ones', () => {
  const count = (code: string) => scan({ 'lib/db.ts': code }).findings.length
  expect(count(`${DB} // next-checkup-ignore`)).toBe(0)
  expect(
    count(DB.replace('\n', '\n// next-checkup-ignore unguarded-client: a worker only\n')),
  ).toBe(0)
  expect(count(`${DB} // next-checkup-ignore image-config`)).toBe(1)
  expect(count(DB.replace('\n', ' // next-checkup-ignore\n'))).toBe(1)
})

test.each([
  ['a BOM', (text: string) => `\ufeff${text}`],
  ['CRLF', (text: string) => text.replaceAll('\n', '\r\n')],
  ['UTF-16', (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('files with %s read like clean ones', (_name, encode) => {
  const files = {
    ...BASE,
    ...CASES['query-in-loop']!.fires.at(-1),
    ...CASES['cron-config']!.fires[0],
  }
  const encoded = Object.fromEntries(
    Object.entries(files).map(([file, text]) => [file, encode(text)]),
  )
  expect(scan(files).findings.length).toBeGreaterThan(2)
  expect(scan(encoded)).toEqual(scan(files))
})

test('a file that does not parse is named, and the scan goes on', () => {
  expect(scan({ 'lib/broken.ts': 'const a = 1\nconst = ', 'lib/db.ts': DB })).toMatchObject({
    problems: [
      expect.stringContaining('lib/broken.ts does not parse, and was not checked: line 2'),
    ],
    findings: [{ rule: 'unguarded-client' }],
  })
})

test('a folder that is no app gets exit 2 and a hint at the apps below it', () => {
  const { code, err } = folderWith({ 'apps/web/next.config.mjs': '', 'package.json': '{}' }).run(
    command,
  )
  expect([code, err]).toEqual([2, expect.stringContaining('next-checkup scan apps/web')])
})

test('each format has the place, and --fail-on sets the exit code', () => {
  const files = Object.entries({ ...BASE, 'lib/a, b.ts': DB }).map(([file, text]) => [
    `web/${file}`,
    text,
  ])
  const { run } = folderWith(Object.fromEntries(files))
  expect(run(command, 'web')).toMatchObject({
    code: 0,
    out: expect.stringContaining('> 2 │ export const pool'),
  })
  expect(run(command, 'web', '--fail-on', 'warn').code).toBe(1)
  expect(run(command, 'web', '--fail-on', 'error').code).toBe(0)
  expect(run(command, 'web', '--format', 'xml').code).toBe(2)
  expect(run(command, 'web', '--format', 'github').out).toMatch(
    /^::warning file=web\/lib\/a%2C b.ts,line=2,col=21,title=unguarded-client::Pool .*%0AFix: .*\n$/,
  )
  expect(JSON.parse(run(command, 'web', '--format', 'sarif').out).runs[0].results).toMatchObject([
    {
      ruleId: 'unguarded-client',
      level: 'warning',
      locations: [
        {
          physicalLocation: {
            artifactLocation: { uri: 'web/lib/a%2C%20b.ts' },
            region: { startLine: 2 },
          },
        },
      ],
    },
  ])
})

test('equal findings in one file have ids of their own, which survive moved lines', () => {
  const loop = (name: string) =>
    `export async function ${name}(ids) {\n  for (const id of ids) await prisma.user.findFirst({ where: { id } })\n}\n`
  const idsWith = (head: string) =>
    scan({ 'lib/a.ts': head + loop('a') + loop('b') }, 'query-in-loop').findings.map(({ id }) => id)
  expect(new Set(idsWith('')).size).toBe(2)
  expect(idsWith('\n\n')).toEqual(idsWith(''))
})

test('a baseline survives moved lines, and fails on a new finding', () => {
  const before = folderWith({ ...BASE, 'lib/db.ts': DB })
  before.run(command, '--baseline', 'known.json', '--update-baseline')
  const after = (files: Files) =>
    folderWith({ ...BASE, ...files, 'known.json': before.read('known.json') }).run(
      command,
      '--baseline',
      'known.json',
    ).code
  expect(after({ 'lib/db.ts': `\n\n${DB}` })).toBe(0)
  expect(after({ 'lib/db.ts': DB, 'lib/other.ts': DB })).toBe(1)
})

test('explain prints a rule from its file, and names the rules for an unknown one', () => {
  const { run } = folderWith({})
  expect(run(explain, 'slow-query').out).toMatch(/Wrong:[^]*Right:[^]*thresholdMs: 500/)
  expect(run(explain, 'client-per-request').out.match(/Wrong:/g)).toHaveLength(2)
  expect(run(explain, 'slow')).toMatchObject({
    code: 2,
    err: expect.stringContaining('slow-query'),
  })
})

test('text and annotations count info findings unless asked, and JSON and SARIF list them', () => {
  const { run } = folderWith({ ...BASE, ...CASES['not-found-in-suspense']!.fires[0] })
  const { message } = JSON.parse(run(command, '--json').out).findings[0]
  expect(run(command, '--format', 'sarif').out).toContain(message)
  for (const format of ['pretty', 'github']) {
    const { out } = run(command, '--format', format)
    expect(out).toMatch(/info findings? \(.*1 not-found-in-suspense.*\)\. To list them: --info/)
    expect(out).not.toContain(message)
    expect(out).not.toContain('No findings')
    expect(run(command, '--format', format, '--info').out).toContain(message)
    expect(run(command, '--format', format, '--fail-on', 'info').out).toContain(message)
  }
})

test('a clean app is told how much was read', () => {
  expect(folderWith({ ...BASE, 'scripts/seed.ts': DB }).run(command).out).toBe(
    '\n Read 2 files, and checked the 1 that the app uses.\n ✓ No findings.\n',
  )
})

test.each(['', '// Nothing yet\n'])('a tsconfig.json of %j is an empty one', (text) => {
  expect(scan({ 'tsconfig.json': text }).problems).toEqual([])
})

test('the findings of one loop are shown once', () => {
  const at = (line: number) => ({ file: 'lib/a.ts', line, column: 1 })
  const finding = (loop: number, line: number): any => ({
    rule: 'query-in-loop',
    severity: 'warn',
    message: 'It runs once per item',
    fix: 'batch it.',
    loop: at(loop),
    location: at(line),
  })
  expect(viewsOfSource([finding(2, 2), finding(2, 3), finding(9, 9)])).toMatchObject([
    { title: '2 queries repeat in one loop', place: at(2), fixes: ['batch it.'] },
    { title: 'It runs once per item', place: at(9) },
  ])
})
