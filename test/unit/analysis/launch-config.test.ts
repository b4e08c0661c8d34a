import { expect, test } from 'vitest'
import { launchRepairs } from '../../../src/analysis/launch-config/index.js'

const launchProblems = (text: string, app: any) =>
  launchRepairs(text, app).map(({ problem }) => problem)

const W = '${workspaceFolder}'
const NEXT_16 = { nextVersion: '16.5.2', bundler: 'turbopack' as const, folder: '' }
const NEXT_15 = { nextVersion: '15.5.31', bundler: 'webpack' as const, folder: '' }
const INSPECTED = { ...NEXT_15, scripts: { dev: "NODE_OPTIONS='--inspect' next dev" } }
const MONOREPO = { ...NEXT_16, folder: 'apps/web' }

const base = { name: 'Next.js', type: 'node', request: 'launch' }
const direct = (more = {}) => ({
  ...base,
  program: `${W}/node_modules/next/dist/bin/next`,
  ...more,
})
const terminal = (command, more = {}) => ({ ...base, type: 'node-terminal', command, ...more })
const attach = (more = {}) => ({ ...base, request: 'attach', ...more })
const overrides = (map, more = {}) => direct({ sourceMapPathOverrides: map, ...more })
const problems = (configurations, app) =>
  launchProblems(JSON.stringify({ configurations: [configurations].flat() }), app)

test.each([
  ['sourceMaps', direct({ sourceMaps: false }), NEXT_16],
  ['sourceMaps', terminal('pnpm dev', { sourceMaps: false, cwd: `${W}/apps/web/` }), MONOREPO],
  ['sourceMaps', attach({ sourceMaps: false }), NEXT_15],
  ['autoAttachChildProcesses', direct({ autoAttachChildProcesses: false }), NEXT_16],
  ['command', terminal('npm run dev -- --inspect'), NEXT_15],
  ['command', terminal('yarn dev --inspect'), { ...NEXT_15, nextVersion: '^15.5.0' }],
  ['args', direct({ args: ['dev', '--webpack'] }), NEXT_15],
  ['outFiles', direct({ outFiles: [`${W}/dist/**/*.js`] }), NEXT_16],
  ['outFiles', direct({ outFiles: [`${W}/dist/**/*.js`], args: ['dev', '--turbo'] }), NEXT_15],
  ['outFiles', direct({ outFiles: [`${W}/.next/**/*.js`], cwd: `${W}/apps/web` }), MONOREPO],
  ['resolveSourceMapLocations', direct({ resolveSourceMapLocations: [`${W}/src/**`] }), NEXT_16],
  ['resolveSourceMapLocations', attach({ resolveSourceMapLocations: ['!**/.next/**'] }), NEXT_16],
  ['sourceMapPathOverrides', overrides({ '*': `${W}/*`, 'webpack://*': `${W}/*` }), NEXT_16],
  ['sourceMapPathOverrides', overrides({ 'file:///*': `${W}/*` }), NEXT_16],
  ['sourceMapPathOverrides', overrides({ '/*': `${W}/*` }), NEXT_15],
  ['port', attach({ port: 9229 }), INSPECTED],
  ['port', attach(), INSPECTED],
  ['outFiles', direct({ outFiles: [`${W}/.next/**/*.js`] }), NEXT_15],
])('finds a bad %s in %j', (setting, configuration, app) => {
  expect(problems(configuration, app)).toMatchObject([{ subject: `Next.js: ${setting}` }])
})

test.each([
  ['a plain launch', direct(), NEXT_16],
  ['--inspect on Next.js 16', terminal('npm run dev -- --inspect'), NEXT_16],
  ['--inspect on an unknown version', terminal('pnpm dev --inspect'), { folder: '' }],
  ['--inspect for Node.js', direct({ runtimeArgs: ['--inspect'] }), NEXT_15],
  ['--inspect that npm keeps', terminal('npm run dev --inspect'), NEXT_15],
  ['an old webpack override', overrides({ 'webpack://_N_E/*': `${W}/gone/*` }), NEXT_16],
  ['an old Turbopack override', overrides({ '/turbopack/[project]/*': `${W}/*` }), NEXT_16],
  ['a catch-all that changes nothing', overrides({ 'file:///*': '/*' }), NEXT_16],
  ['a catch-all behind a longer one', overrides({ '*': `${W}/*`, 'file:///*': '/*' }), NEXT_16],
  ["the other bundler's catch-all", overrides({ '/*': `${W}/*` }), NEXT_16],
  ['wide outFiles on webpack', direct({ outFiles: [`${W}/**/*.js`] }), NEXT_15],
  ['Turbopack by flag', direct({ outFiles: [`${W}/.next/**`], args: ['dev', '--turbo'] }), NEXT_15],
  ['outFiles that reach .next', direct({ outFiles: [`${W}/**/*.js`] }), NEXT_16],
  ['a distDir', direct({ outFiles: [`${W}/dist/**/*.js`] }), { ...NEXT_16, distDir: 'dist' }],
  [
    'outFiles overruled',
    direct({ outFiles: [`${W}/a`], resolveSourceMapLocations: null }),
    NEXT_16,
  ],
  ['no locations', direct({ resolveSourceMapLocations: [] }), NEXT_16],
  ['only exclusions', direct({ resolveSourceMapLocations: ['!**/node_modules/**'] }), NEXT_16],
  ['an unknown variable', direct({ outFiles: ['${env:APP}/**'] }), NEXT_16],
  ['a parent folder', direct({ outFiles: [`${W}/../**`] }), NEXT_16],
  ['another program', direct({ program: 'seed.js', sourceMaps: false }), NEXT_16],
  ['another command', direct({ args: ['build'], sourceMaps: false }), NEXT_16],
  ['another script', terminal('npm test', { sourceMaps: false }), NEXT_16],
  ['another app', direct({ sourceMaps: false, cwd: `${W}/apps/admin` }), MONOREPO],
  ['another folder', terminal('cd api && npm run dev', { sourceMaps: false }), NEXT_16],
  ['a browser', direct({ type: 'chrome', sourceMaps: false }), NEXT_16],
  ['attaching to something else', attach({ name: 'Worker' }), INSPECTED],
  ['attaching to the server', attach({ port: 9230 }), INSPECTED],
  ['attaching to both', [attach(), attach({ port: 9230 })], INSPECTED],
  ['next dev --inspect', attach(), { ...NEXT_16, scripts: { dev: 'next dev --inspect' } }],
  ['a child attached apart', [direct({ autoAttachChildProcesses: false }), attach()], NEXT_16],
  [
    'a custom server',
    terminal('npm run dev -- --inspect'),
    { ...NEXT_15, scripts: { dev: 'tsx server.ts' } },
  ],
  ['values of the wrong type', [null, 7, direct({ outFiles: 1, args: {}, cwd: [] })], NEXT_16],
])('says nothing of %s', (_, configurations, app) => {
  expect(problems(configurations, app)).toEqual([])
})

test('points at the setting, past comments and CRLF, and is silent on a broken file', () => {
  const text = [
    '{ // Ours',
    '  "configurations": [{ "name": "Dev", "type": "node-terminal", "request": "launch",',
    '    "command": "next dev", /* slow */ "sourceMaps": false, }],',
    '}',
  ].join('\r\n')
  expect(launchProblems(text, NEXT_16)).toEqual([
    {
      message: expect.stringContaining('"Dev": source maps are off'),
      fix: 'Set "sourceMaps" to true.',
      offset: text.indexOf('"sourceMaps"'),
      subject: 'Dev: sourceMaps',
    },
  ])
  expect(launchProblems(text.slice(0, -1), NEXT_16)).toEqual([])
  expect(launchProblems('', NEXT_16)).toEqual([])
})
