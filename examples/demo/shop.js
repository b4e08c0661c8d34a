// Installs the shop outside the checkout, with the packed package, and runs Next.js in it.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { startPostgres } from '../../scripts/postgres.js'
import { freePort, launch, until } from '../../scripts/processes.js'
import { checkout, prepareSandbox } from '../../scripts/sandbox.js'

const source = join(checkout, 'examples/shop')
const NEXT = 'node_modules/next/dist/bin/next'
const CLI = 'node_modules/next-checkup/dist/cli/bin.js'

export const CRON_SECRET = 'demo'

export async function openShop() {
  const dir = prepareSandbox('demo', source)
  rmSync(join(dir, '.next'), { recursive: true, force: true })
  for (const name of readdirSync(source).filter((file) => file !== 'package.json')) {
    rmSync(join(dir, name), { recursive: true, force: true })
    cpSync(join(source, name), join(dir, name), { recursive: true })
  }
  const database = await startPostgres()
  await database.run(readFileSync(join(source, 'schema.sql'), 'utf8'))

  const env = {
    DATABASE_URL: database.url,
    CRON_SECRET,
    NEXT_CHECKUP_DIR: '.next/cache/next-checkup',
    ...(process.stdout.isTTY && !process.env.NO_COLOR && { FORCE_COLOR: '1' }),
  }
  const children = []
  function start(args, onOutput) {
    const child = launch(process.execPath, args, { cwd: dir, env, onOutput })
    children.push(child)
    return child
  }

  async function finish(args, onOutput) {
    const child = start(args, onOutput)
    if ((await child.exited) !== 0) throw new Error(`${args[1]} failed:\n${child.output()}`)
    return child.stdout()
  }

  async function serve(args, ready, onOutput) {
    const port = await freePort()
    const child = start([...args, '--port', String(port)], onOutput)
    await until(
      () => child.output().includes(ready),
      () => `${args[1]}:\n${child.output()}`,
    )
    const url = `http://127.0.0.1:${port}`
    /** Returns how long the answer took, in milliseconds. */
    async function visit(path, headers) {
      const startedAt = performance.now()
      const response = await fetch(url + path, { headers })
      await response.arrayBuffer()
      if (!response.ok) throw new Error(`${path} answered ${response.status}:\n${child.output()}`)
      return performance.now() - startedAt
    }
    return { ...child, url, visit }
  }

  return {
    dir,
    serve: (command, onOutput) => serve([NEXT, command, '-H', '127.0.0.1'], 'Ready', onOutput),
    dashboard: () => serve([CLI, 'dashboard'], 'http://'),
    build: (onOutput) => finish([NEXT, 'build'], onOutput),
    report: (...flags) => finish([CLI, 'report', ...flags]),
    verify: (...args) => finish([CLI, 'verify', ...args]),
    /** Gives one file the text of another. Returns what undoes that. */
    replace(file, other) {
      const copy = (from) => writeFileSync(join(dir, file), readFileSync(join(source, from)))
      copy(other)
      return () => copy(file)
    },
    async close() {
      await Promise.all(children.map((child) => child.stop()))
      await database.stop()
    },
  }
}
