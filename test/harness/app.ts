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

export const sandbox = sandboxPath('test')
const nextBin = join(sandbox, 'node_modules/next/dist/bin/next')
export const checkupBin = join(sandbox, 'node_modules/next-checkup/dist/cli/bin.js')

function isListening(port: number) {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(Boolean(socket.destroy())))
    socket.once('error', () => resolve(false))
  })
}

/** Runs a Node script that listens on `PORT`, and returns as soon as the port is open. */
export async function serve(cwd: string, args: string[], env: Env = {}) {
  const port = await freePort()
  const child = launch(process.execPath, args, {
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
export async function runNode(cwd: string, args: string[], env: Env = {}) {
  const child = launch(process.execPath, args, { cwd, env })
  const code: number | null = await child.exited
  return { code, stdout: child.stdout(), output: child.output() }
}

/** Copies `test/apps/<fixture>`, if given, beside the installed package and adds `files`. */
export function createApp(fixture: string | undefined, files: Record<string, string> = {}) {
  mkdirSync(join(sandbox, 'apps'), { recursive: true })
  const dir = mkdtempSync(join(sandbox, 'apps', `${fixture ?? 'app'}-`))
  const write = (file: string, text: string) => {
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
    runNode(dir, [nextBin, 'build', ...args], env)
  const cli = (args: string[], env?: Env) => runNode(dir, [checkupBin, ...args], env)
  const next =
    (command: string) =>
    ({ args = [], env }: Launch = {}) =>
      serve(dir, [nextBin, command, '--hostname', '127.0.0.1', ...args], env)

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
      return serve(join(copy, relative(sandbox, dir)), ['server.js'], env)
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
