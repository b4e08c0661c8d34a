import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { connect } from 'node:net'
import { tmpdir } from 'node:os'
import { basename, dirname, join, relative } from 'node:path'
import { freePort, launch, until } from '../../scripts/processes.js'
import { checkout, sandboxPath } from '../../scripts/sandbox.js'

type Env = Record<string, string | undefined>
interface Launch {
  args?: string[]
  env?: Env
}

/** Most tables under test have no indexes. A suite that is about them sets this to `on`. */
const WITHOUT_PLANS = { NEXT_CHECKUP_EXPLAIN: process.env.NEXT_CHECKUP_EXPLAIN ?? 'off' }

export const sandbox = sandboxPath('test')
const CLI = 'node_modules/next-checkup/dist/cli/bin.js'
export const checkupBin = join(sandbox, CLI)

function isListening(port: number) {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(Boolean(socket.destroy())))
    socket.once('error', () => resolve(false))
  })
}

/** Runs a Node script that listens on `PORT`, and returns as soon as the port is open. */
export async function serve(cwd: string, args: string[], env: Env = {}, node = process.execPath) {
  const port = await freePort()
  const child = launch(node, args, {
    cwd,
    env: { PORT: String(port), HOSTNAME: '127.0.0.1', ...env },
  })
  await until(
    () => {
      if (!child.isRunning()) throw new Error(`The server exited:\n${child.output()}`)
      return isListening(port)
    },
    () => `the server to listen:\n${child.output()}`,
  )
  const url = `http://127.0.0.1:${port}`
  return {
    ...child,
    url,
    async visit(path: string, init?: RequestInit) {
      const response = await fetch(url + path, { redirect: 'manual', ...init })
      return { status: response.status, headers: response.headers, text: await response.text() }
    },
    /** Waits until the server has printed `text`. */
    printed: (text: string | RegExp) =>
      until(
        () =>
          typeof text === 'string' ? child.output().includes(text) : text.test(child.output()),
        () => `${text} in:\n${child.output()}`,
      ),
  }
}

export type Server = Awaited<ReturnType<typeof serve>>

/** Runs a Node script to its end. */
export async function runNode(cwd: string, args: string[], env: Env = {}, node = process.execPath) {
  const child = launch(node, args, { cwd, env })
  const code: number | null = await child.exited
  return { code, stdout: child.stdout(), output: child.output() }
}

/** Copies `test/apps/<fixture>`, if given, beside the package as installed in `home`, and adds `files`. */
export function createApp(
  fixture: string | undefined,
  files: Record<string, string | Buffer> = {},
  { home = sandbox, node = process.execPath } = {},
) {
  mkdirSync(join(home, 'apps'), { recursive: true })
  const dir = mkdtempSync(join(home, 'apps', `${fixture ?? 'app'}-`))
  // A package of a workspace has its own node_modules.
  const installed = (file: string) => join(existsSync(join(dir, file)) ? dir : home, file)
  const nextBin = () => installed('node_modules/next/dist/bin/next')
  const write = (file: string, text: string | Buffer) => {
    mkdirSync(dirname(join(dir, file)), { recursive: true })
    writeFileSync(join(dir, file), text)
  }
  write('package.json', '{ "private": true }\n')
  if (fixture) cpSync(join(checkout, 'test/apps', fixture), dir, { recursive: true })
  for (const [file, text] of Object.entries(files)) write(file, text)

  // Outside the sandbox, so that no package is found by looking further up.
  const copy = join(tmpdir(), `next-checkup-deployed-${basename(dir)}`)
  const read = (file: string) => readFileSync(join(dir, file), 'utf8')
  const tryBuild = ({ args = [], env }: Launch = {}) =>
    runNode(dir, [nextBin(), 'build', ...args], env, node)
  const cli = (args: string[], env?: Env) => runNode(dir, [installed(CLI), ...args], env, node)
  const next =
    (command: string) =>
    ({ args = [], env }: Launch = {}) =>
      serve(
        dir,
        [nextBin(), command, '--hostname', '127.0.0.1', ...args],
        { ...WITHOUT_PLANS, ...env },
        node,
      )

  return {
    dir,
    read,
    write,
    cli,
    tryBuild,
    dev: next('dev'),
    start: next('start'),
    /** Runs the standalone output from a copy of its own, as a container would. */
    standalone({ env }: Launch = {}) {
      if (!existsSync(copy))
        cpSync(join(dir, '.next/standalone'), copy, { recursive: true, verbatimSymlinks: true })
      return serve(join(copy, relative(home, dir)), ['server.js'], env, node)
    },
    /** Builds, and throws unless the build passes. */
    async build(options?: Launch) {
      const result = await tryBuild(options)
      if (result.code !== 0) throw new Error(`The build failed:\n${result.output}`)
      return result
    },
    /** What `next-checkup report --json` prints. */
    async report(env?: Env) {
      const result = await cli(['report', '--json'], env)
      if (result.code !== 0) throw new Error(`The report failed:\n${result.output}`)
      return JSON.parse(result.stdout)
    },
    /** The 1-based line of `file` that holds `text`. */
    lineOf(file: string, text: string) {
      const index = read(file)
        .split('\n')
        .findIndex((line) => line.includes(text))
      if (index < 0) throw new Error(`${file} has no line with ${text}`)
      return index + 1
    },
    remove: () => [dir, copy].forEach((folder) => rmSync(folder, { recursive: true, force: true })),
  }
}

export type App = ReturnType<typeof createApp>
