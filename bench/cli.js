// `scan` on generated apps of two sizes, and the dashboard on a journal at its size cap.
import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { checkout } from '../scripts/sandbox.js'
import { writeFiles } from './lib/apps.js'
import { median, rounded } from './lib/figures.js'

const PEAK =
  'data:text/javascript,process.on("exit",()=>console.log("\\n"+process.resourceUsage().maxRSS))'

function measure(files, ...args) {
  const root = mkdtempSync(join(tmpdir(), 'next-checkup-bench-'))
  const cwd = join(root, 'apps/web')
  writeFiles(cwd, files)
  let printed
  const times = [1, 2, 3].map(() => {
    const startedAt = performance.now()
    printed = execFileSync(
      process.execPath,
      ['--import', PEAK, join(checkout, 'dist/cli/bin.js'), ...args],
      { cwd, encoding: 'utf8', maxBuffer: Infinity },
    )
    return performance.now() - startedAt
  })
  rmSync(root, { recursive: true })
  const megabytes = Object.values(files).reduce((sum, text) => sum + text.length, 0) / 2 ** 20
  return {
    'input MB': rounded(megabytes, 1),
    ms: rounded(median(times), 0),
    'peak MB': rounded(printed.trim().split('\n').at(-1) / 1024, 0),
    findings: printed.match(/"rule"/g)?.length,
  }
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('\n')
const markup = (count) =>
  times(
    count,
    (n) =>
      `      <div className="row gap-${n}" title={props.title}><span>{label(props.id, ${n})}</span></div>`,
  )

const PACKAGES = 10

/**
 * Features of five files each: a page, a server and a client component, and formatting in the app,
 * and queries in a workspace package that is neither installed nor built.
 */
function appOf(size) {
  const files = {
    'next.config.ts': 'export default {}',
    'package.json': JSON.stringify({ dependencies: { next: 'catalog:' } }),
    'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./*"] } } }',
    'app/layout.tsx': 'export default () => null',
    '../../pnpm-workspace.yaml': 'packages: [apps/*, packages/*]\ncatalog:\n  next: ^16.0.0',
  }
  for (let n = 0; n < PACKAGES; n++) {
    files[`../../packages/data${n}/package.json`] = JSON.stringify({
      name: `@shop/data${n}`,
      exports: { './*': './dist/*.js' },
    })
  }
  for (let n = 0; n < size / 5; n++) {
    const label = `import { label } from '@/lib/f${n}/format'`
    files[`app/f${n}/[id]/page.tsx`] =
      `import { List } from '@/components/f${n}/list'\nimport { load0 } from '@shop/data${n % PACKAGES}/f${n}'\n${label}
export default async function Page(props: { params: Promise<{ id: string }> }) {\n  const { id } = await props.params\n  return <main><List rows={await load0(id)} />\n${markup(8)}</main>\n}`
    files[`components/f${n}/list.tsx`] =
      `import { Editor } from './editor'\nimport { load1 } from '@shop/data${n % PACKAGES}/f${n}'\n${label}
export function List(props: Props) {\n  ${n % 50 === 0 ? 'props.rows.map((row) => load1(row.id))' : ''}\n  return <ul>{props.rows.map((row) => <Editor key={row.id} row={row} />)}\n${markup(15)}</ul>\n}`
    files[`components/f${n}/editor.tsx`] = `'use client'\nimport { useState } from 'react'\n${label}
export function Editor(props: Props) {\n  const [open, setOpen] = useState(false)\n  return <form onClick={() => setOpen(!open)}>\n${markup(30)}</form>\n}`
    files[`../../packages/data${n % PACKAGES}/src/f${n}.ts`] = times(
      10,
      (k) =>
        `export async function load${k}(id: string) {\n  return await prisma.item.findMany({ where: { ownerId: id, kind: ${k} }, orderBy: { at: 'desc' } })\n}`,
    )
    files[`lib/f${n}/format.ts`] = times(
      12,
      (k) =>
        `export function label${k || ''}(id: string, n: number): string {\n  return id.split('-').map((part) => part.toUpperCase() + n).join(' ')\n}`,
    )
  }
  return files
}

function journalOf(bytes) {
  const query = {
    text: 'SELECT * FROM users WHERE id = $1',
    count: 20,
    waitedMs: 9,
    firstStartMs: 1,
  }
  const line = (n) => {
    const route = `/route-${n % 200}`
    const record = {
      type: 'request',
      route,
      method: 'GET',
      kind: 'page',
      durationMs: 20,
      queryCount: 21,
      replayedCount: 0,
      queryMs: 9,
      fetchCount: 0,
      queries: [query],
      fetches: [],
      fetchSteps: [],
      querySteps: Array.from({ length: 21 }, (_, step) => [0, step + 0.123, 0.456]),
    }
    const findings = [
      {
        rule: 'n-plus-one-query',
        severity: 'warn',
        route,
        message: 'ran one query 20 times',
        fix: 'join',
        subject: query.text,
        occurrences: 1,
      },
    ]
    return JSON.stringify({
      v: 1,
      at: 1e12 + n,
      writer: { id: 'a', phase: 'dev' },
      record,
      findings,
    })
  }
  return {
    '.next/cache/next-checkup/requests-a.ndjson': `${times(Math.floor(bytes / line(0).length), line)}\n`,
  }
}

console.table({
  'scan, 500 files': measure(appOf(500), 'scan', '--json'),
  'scan, 5,000 files': measure(appOf(5000), 'scan', '--json'),
  'report --html, full journal': measure(journalOf(16 * 2 ** 20), 'report', '--html'),
})
