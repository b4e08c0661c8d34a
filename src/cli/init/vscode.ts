// Adds a configuration that debugs the dev server to launch.json, or repairs the ones it has.
import { findNodeAtLocation } from 'jsonc-parser'
import { launchRepairs, type LaunchApp } from '../../analysis/launch-config/index.js'
import { nodeConfigurations, serverConfigurations } from '../../analysis/launch-config/servers.js'
import { parseJsonObject, setJsonValue } from './jsonc.js'
import { orByHand, UnsafeEdit, type Edit } from './step.js'

export interface DebuggedApp extends LaunchApp {
  packageManager: string
  /** Next's executable, relative to the workspace. */
  nextBinary: string
}

const EMPTY_LAUNCH_FILE = '{\n  "version": "0.2.0",\n  "configurations": []\n}\n'

/** `original` is empty for a new file. */
export function wireLaunchFile(original: string, app: DebuggedApp): Edit {
  const configuration = configurationFor(app)
  return orByHand(JSON.stringify(configuration, null, 2), () => {
    let text = original.trim() === '' ? EMPTY_LAUNCH_FILE : original
    const root = parseJsonObject(text)
    const notes: string[] = []

    // From the end, so that removing an element moves no path that is still to come.
    for (const { problem, path, value } of launchRepairs(text, app).reverse()) {
      text = setJsonValue(text, path, value)
      notes.unshift(`${problem.message}.`)
    }
    const isPresent =
      serverConfigurations(root, app).some(({ command }) => command) ||
      nodeConfigurations(root).some(({ settings }) => settings.name === configuration.name)
    if (!isPresent) {
      const list = findNodeAtLocation(root, ['configurations'])
      if (list && list.type !== 'array') throw new UnsafeEdit('"configurations" is not an array')
      text = list
        ? setJsonValue(text, ['configurations', list.children?.length ?? 0], configuration)
        : setJsonValue(text, ['configurations'], [configuration])
    }
    parseJsonObject(text)
    return text === original ? {} : { text, notes }
  })
}

function configurationFor(app: DebuggedApp): { name: string } & Record<string, unknown> {
  const inWorkspace = (path: string): string => `\${workspaceFolder}${path && `/${path}`}`
  return {
    name: `Next.js: debug server${app.folder && ` (${app.folder})`}`,
    type: 'node',
    request: 'launch',
    cwd: inWorkspace(app.folder),
    // The script knows the app's port, bundler and environment.
    ...(app.scripts?.dev
      ? { runtimeExecutable: app.packageManager, runtimeArgs: ['run', 'dev'] }
      : { program: inWorkspace(app.nextBinary), args: ['dev'] }),
    console: 'integratedTerminal',
    skipFiles: ['<node_internals>/**'],
    resolveSourceMapLocations: ['**', '!**/node_modules/**'],
    // webpack evaluates a page and runs it at once, before the debugger has read its map.
    ...(app.bundler === 'webpack' && { pauseForSourceMap: true }),
  }
}
