// Starting, watching and stopping the servers that tests, the demo and the benchmark use.
import { spawn } from 'node:child_process'
import { createServer } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { stripVTControlCharacters } from 'node:util'

/** What would change an app's behaviour if it leaked in from the shell or the test runner. */
const NOT_INHERITED = /^(NODE_ENV|NODE_OPTIONS|NODE_PATH|TEST|VITEST.*|OTEL_.*|NEXT_.*|npm_.*)$/

export function freePort() {
  return new Promise((resolve, reject) => {
    const server = createServer().once('error', reject)
    server.listen(0, '127.0.0.1', () => {
      const { port } = server.address()
      server.close(() => resolve(port))
    })
  })
}

/** Polls until `probe` returns something truthy, and returns that. */
export async function until(probe, describe, timeoutMs = 60_000) {
  const deadline = performance.now() + timeoutMs
  for (;;) {
    const result = await probe()
    if (result) return result
    if (performance.now() > deadline) {
      throw new Error(
        `Timed out waiting for ${typeof describe === 'string' ? describe : describe()}`,
      )
    }
    await sleep(25)
  }
}

/** Runs a command in a process group of its own, so that `stop` reaches its workers too. */
export function launch(command, args, { cwd, env = {}, onOutput } = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !NOT_INHERITED.test(name))
  const grouped = process.platform !== 'win32'
  const child = spawn(command, args, {
    cwd,
    detached: grouped,
    stdio: ['ignore', 'pipe', 'pipe'],
    env: {
      ...Object.fromEntries(inherited),
      NEXT_TELEMETRY_DISABLED: '1',
      CHECKPOINT_DISABLE: '1',
      ...env,
    },
  })
  const printed = { stdout: '', all: '' }
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      printed.all += text
      if (name === 'stdout') printed.stdout += text
      onOutput?.(text, name)
    })
  }
  let running = true
  const send = (signal) => {
    try {
      if (running) process.kill(grouped ? -child.pid : child.pid, signal)
    } catch (error) {
      if (error.code !== 'ESRCH') throw error
    }
  }
  const kill = () => send('SIGKILL')
  process.once('exit', kill)
  const exited = new Promise((resolve, reject) => {
    child.once('error', reject).once('close', (code) => {
      running = false
      process.off('exit', kill)
      resolve(code)
    })
  })
  return {
    pid: child.pid,
    exited,
    isRunning: () => running,
    stdout: () => printed.stdout,
    raw: () => printed.all,
    output: () => stripVTControlCharacters(printed.all),
    async stop(signal = 'SIGTERM') {
      send(signal)
      const fallback = setTimeout(kill, 15_000)
      return exited.finally(() => clearTimeout(fallback))
    },
  }
}
