import { execSync } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, onTestFinished, test } from 'vitest'
import { checkout } from '../../scripts/sandbox.js'
import { runNode } from '../harness/app.js'

test('the demo shows all four pillars, and stops cleanly', async () => {
  const { code, output } = await runNode(checkout, ['examples/demo/run.js'])
  expect(code, output).toBe(0)
  for (const rule of ['n-plus-one-query', 'duplicate-singleton', 'cold-start', 'cron-budget'])
    expect(output).toContain(`⚠ ${rule}`)
  expect(output).toMatch(/\.map\(.*\n\n +Through \w+ \(components\/.* \(lib\//)
  expect(output).toMatch(/ waterfall +GET \/overview /)
  expect(output).toMatch(/⚠ missing-index[^⚠]*lower\(city\)/)
  expect(output).toMatch(/\/orders +21 → 1/)
  expect(output).toMatch(/verify \w+\s+✓ fixed {2}GET \/orders: 21 queries → 1, /)
}, 420_000)

test('the committed package installs from a git URL, built and with types', () => {
  const cwd = mkdtempSync(join(tmpdir(), 'next-checkup-git-'))
  onTestFinished(() => rmSync(cwd, { recursive: true }))
  const run = (command: string) => execSync(command, { cwd, encoding: 'utf8', stdio: 'pipe' })
  writeFileSync(join(cwd, 'package.json'), '{}')
  run(`npm install --no-audit "git+${pathToFileURL(checkout).href}"`)
  expect(run('node node_modules/.bin/next-checkup explain slow-query')).toContain('thresholdMs')
  expect(
    run(
      `node -p "Object.keys(require('next-checkup')) + Object.keys(require('next-checkup/config'))"`,
    ),
  ).toMatch(/registerCheckup.*withCheckup/)
  expect(run('ls node_modules/next-checkup/dist node_modules/next-checkup/dashboards')).toMatch(
    /grafana\.json[^]*index\.d\.ts/,
  )
}, 420_000)
