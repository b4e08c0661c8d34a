import { createApp } from './app.js'

const spin = (ms: number) =>
  `const until = performance.now() + ${ms}\nlet rounds = 0\nwhile (performance.now() < until) rounds++\n`

function planted(name: string, type: 'commonjs' | 'module', code: string) {
  return {
    [`node_modules/${name}/package.json`]: JSON.stringify({ name, version: '1.0.0', type }),
    [`node_modules/${name}/index.js`]: code,
  }
}

/** The `cold` app, with packages that take a known time to load. */
export function createColdApp(files: Record<string, string> = {}) {
  return createApp('cold', {
    ...planted(
      'slow-cjs',
      'commonjs',
      `require('slow-inner')\n${spin(300)}module.exports = () => rounds > 0`,
    ),
    ...planted('slow-inner', 'commonjs', spin(60)),
    ...planted('slow-esm', 'module', `${spin(200)}export const esm = () => rounds > 0`),
    ...planted('slow-bundled', 'module', `${spin(1100)}export const bundled = () => rounds`),
    ...planted('slow-lazy', 'commonjs', spin(150)),
    ...files,
  })
}
