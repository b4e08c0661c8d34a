// Settings with which a breakpoint in server code never stops. `next dev` names each source by its
// absolute path (a file: URL under Turbopack), so no path mapping is needed, and overrides for
// `webpack://` or `turbopack://` match nothing and do no harm.
import { posix } from 'node:path'
import picomatch from 'picomatch'
import { devCommandOf, majorOf, wordsOf } from './dev-command.js'
import { expandWorkspace, WORKSPACE, type LaunchApp, type ServerConfiguration } from './servers.js'

export interface Fault {
  /** The setting at fault, within its configuration. */
  path: [string, ...(string | number)[]]
  /** Completes "Server breakpoints cannot bind: ...". */
  cause: string
  fix: string
  /** The value that repairs the setting; `undefined` removes it. */
  value: unknown
}

type Check = (
  server: ServerConfiguration,
  app: LaunchApp,
  /** Every Node.js configuration in the file. */
  all: ServerConfiguration[],
) => Iterable<Fault>

const mistyped: Check = function* ({ settings, typed }) {
  for (const key of ['type', 'request']) {
    if (typed[key] === settings[key]) continue
    yield {
      path: [key],
      cause: `its "${key}" is mistyped`,
      fix: `Set "${key}" to "${settings[key]}".`,
      value: settings[key],
    }
  }
}

const sourceMapsOff: Check = function* ({ settings }) {
  if (settings.sourceMaps !== false) return
  yield {
    path: ['sourceMaps'],
    cause: 'source maps are off, and the server runs only compiled code',
    fix: 'Set "sourceMaps" to true.',
    value: true,
  }
}

const childIgnored: Check = function* ({ settings, command }, _, all) {
  if (!command || settings.type === 'node-terminal') return
  if (settings.autoAttachChildProcesses !== false || settings.attachSimplePort != null) return
  if (all.some((other) => other.settings.request === 'attach')) return
  yield {
    path: ['autoAttachChildProcesses'],
    cause: 'child processes are not debugged, and next dev runs the server in one',
    fix: 'Set "autoAttachChildProcesses" to true.',
    value: true,
  }
}

const rejectedFlag: Check = function* ({ settings, command }, app) {
  if (majorOf(app.nextVersion) !== 15) return
  for (const flag of ['--inspect', '--webpack']) {
    // In a script the flag is the fault of package.json.
    const key = ['command', 'args', 'runtimeArgs'].find((name) =>
      wordsIn(settings[name]).includes(flag),
    )
    if (!key || !command?.args.includes(flag)) continue
    const value = settings[key]
    const path: Fault['path'] = Array.isArray(value) ? [key, value.lastIndexOf(flag)] : [key]
    const last = new RegExp(`^(.*)\\s${flag}(?!\\S)`)
    yield {
      path,
      cause: `next dev exits on ${flag} in Next.js 15`,
      fix: `Remove ${flag}. The debugger attaches without it.`,
      value: typeof value === 'string' ? value.replace(last, '$1').replace(/ --$/, '') : undefined,
    }
  }
}

const mapsExcluded: Check = function* ({ settings, bundler }, app) {
  // The debugger falls back to `outFiles` only when the first setting is absent.
  const key = 'resolveSourceMapLocations' in settings ? 'resolveSourceMapLocations' : 'outFiles'
  const globs = settings[key]
  if (!bundler || settings.remoteRoot || !Array.isArray(globs)) return
  const portable = new RegExp(`^!?(${WORKSPACE}|\\*\\*)(/|$)(?!.*(\\$|\\\\|\\.\\./))`)
  if (!globs.every((glob) => portable.test(expandWorkspace(String(glob))))) return

  const distDir = app.distDir ?? '.next'
  // webpack inlines its maps in `webpack-internal:///(rsc)/./app/page.tsx`, and the debugger takes
  // that URL's path for a file below `cwd`.
  const places = {
    turbopack: ['dev/server', 'server'].map((server) => `${distDir}/${server}/chunks/ssr/a.js.map`),
    webpack: ['(rsc)/app/page.tsx', '(rsc)/src/app/page.tsx', '(rsc)/app/page.js'],
  }[bundler].map((place) => posix.join(WORKSPACE, app.folder, place))
  const reachMaps = (list: string[]): boolean => places.some((place) => isSelected(place, list))
  if (reachMaps(globs)) return

  const glob = posix.join('${workspaceFolder}', app.folder, '**/*.js')
  const goesFirst = reachMaps([glob, ...globs])
  yield {
    path: [key],
    cause: `"${key}" leaves out the source maps of ${bundler === 'webpack' ? bundler : 'Turbopack'}`,
    fix: `Add "${glob}" at its ${goesFirst ? 'start' : 'end'}.`,
    value: goesFirst ? [glob, ...globs] : [...globs, glob],
  }
}

const CATCH_ALL = { turbopack: /^(file:\/\/\/?)?\*$/, webpack: /^\/?\*$/ }

const sourcesMoved: Check = function* ({ settings, command, bundler }) {
  const overrides = settings.sourceMapPathOverrides
  if (!command || typeof overrides !== 'object' || overrides === null) return
  const entries = Object.entries(overrides)
  for (const [from, to] of entries) {
    if (from !== '*' && !(bundler && CATCH_ALL[bundler].test(from))) continue
    if (!/^\$\{(workspaceFolder|workspaceRoot|webRoot)\}/.test(String(to))) continue
    // The longest pattern that matches wins.
    const mayWin = (other: string): boolean =>
      other.length > from.length && !/^\/?(webpack|turbopack)/.test(other)
    if (entries.some(([other]) => mayWin(other))) continue
    yield {
      path: ['sourceMapPathOverrides', from],
      cause: `the override "${from}" puts the workspace in front of paths that are already absolute`,
      fix: 'Remove it. next dev needs no path mapping.',
      value: undefined,
    }
  }
}

const attachedToParent: Check = function* ({ settings }, app, all) {
  const portOf = (other: typeof settings): number => Number(other.port ?? 9229)
  if (settings.request !== 'attach' || settings.processId || settings.remoteRoot) return
  if (portOf(settings) !== 9229 || all.some((other) => portOf(other.settings) === 9230)) return

  const inspected = Object.values(app.scripts ?? {}).filter((line) => /--inspect/.test(line))
  const inspectsParent = (line: string): boolean =>
    devCommandOf(wordsOf(line))?.before.some((word) =>
      /^NODE_OPTIONS=(.* )?--inspect(=([\w.]+:)?9229)?( |$)/.test(word),
    ) ?? false
  if (inspected.length === 0 || !inspected.every(inspectsParent)) return
  yield {
    path: ['port'],
    cause: 'with NODE_OPTIONS=--inspect, port 9229 is the next command and the server is on 9230',
    fix: 'Set "port" to 9230.',
    value: 9230,
  }
}

export const CHECKS = [
  mistyped,
  sourceMapsOff,
  childIgnored,
  rejectedFlag,
  mapsExcluded,
  sourcesMoved,
  attachedToParent,
]

function wordsIn(value: unknown): unknown[] {
  if (typeof value === 'string') return wordsOf(value)
  return Array.isArray(value) ? value : []
}

/** As in the debugger, the last glob that matches decides, and its extension stands for any. */
function isSelected(path: string, globs: string[]): boolean {
  const decisive = globs.findLast((glob) => {
    const pattern = expandWorkspace(glob.replace(/^!/, ''))
    const widened = pattern.startsWith('/') ? pattern.replace(/\.[a-z\d]+$/, '.*') : pattern
    return picomatch.isMatch(path, widened, { dot: true, nocase: true })
  })
  if (decisive !== undefined) return !decisive.startsWith('!')
  return globs.every((glob) => glob.startsWith('!'))
}
