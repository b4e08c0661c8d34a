// The configurations of a launch.json that debug one app's dev server.
import { posix } from 'node:path'
import { findNodeAtLocation, getNodeValue, type Node } from 'jsonc-parser'
import { bundlerOf, devCommandOf, wordsOf, type Bundler, type DevCommand } from './dev-command.js'
import { keywordFor } from './spelling.js'

export interface LaunchApp {
  /** The installed version, or the range in package.json. */
  nextVersion?: string
  /** For configurations whose command line does not tell. */
  bundler?: Bundler
  /** Relative to the folder that holds `.vscode`, with forward slashes; `''` when they are one. */
  folder: string
  /** The app's package.json scripts. Without them, `dev` is taken to be `next dev`. */
  scripts?: Record<string, string>
  /** `distDir` of next.config, when it is not `.next`. */
  distDir?: string
}

export interface ServerConfiguration {
  node: Node
  /** With `type` and `request` as they are meant. */
  settings: Record<string, unknown>
  /** As the file has them. */
  typed: Record<string, unknown>
  /** Absent when the configuration attaches. */
  command?: DevCommand
  bundler?: Bundler
}

/** Stands for the workspace's absolute path, which differs from machine to machine. */
export const WORKSPACE = '/workspace-folder'

export function expandWorkspace(text: string): string {
  return text.replace(/\$\{(workspaceFolder|workspaceRoot)\}/g, WORKSPACE)
}

export function nodeConfigurations(root: Node): ServerConfiguration[] {
  return (findNodeAtLocation(root, ['configurations'])?.children ?? [])
    .filter((node) => node.type === 'object')
    .flatMap((node) => {
      const typed = getNodeValue(node) as Record<string, unknown>
      const type = keywordFor('type', typed.type)
      const request = keywordFor('request', typed.request) ?? typed.request
      return type ? [{ node, typed, settings: { ...typed, type, request } }] : []
    })
}

export function serverConfigurations(root: Node, app: LaunchApp): ServerConfiguration[] {
  return nodeConfigurations(root).flatMap((configuration) => {
    const { settings } = configuration
    const cwd = typeof settings.cwd === 'string' ? expandWorkspace(settings.cwd) : WORKSPACE
    const path = cwd.replaceAll('\\', '/')
    if (posix.resolve(WORKSPACE, path) !== posix.resolve(WORKSPACE, app.folder)) return []

    if (settings.request === 'attach') {
      // Nothing but its name says what it attaches to.
      const isNext = typeof settings.name === 'string' && /\bnext(js)?\b/i.test(settings.name)
      return isNext ? [{ ...configuration, bundler: app.bundler }] : []
    }
    const words = commandLineOf(settings)
    const command = devCommandOf(words, app.scripts ?? { dev: 'next dev' })
    if (!command) return []
    const isGuessed = !app.scripts && !devCommandOf(words)
    const bundler = isGuessed ? app.bundler : bundlerOf(command, app.nextVersion)
    return [{ ...configuration, command, bundler }]
  })
}

function commandLineOf(settings: Record<string, unknown>): string[] {
  const { type, command, runtimeExecutable, runtimeArgs, program, args } = settings
  if (type === 'node-terminal') return typeof command === 'string' ? wordsOf(command) : []
  return [runtimeExecutable, runtimeArgs, program, typeof args === 'string' ? wordsOf(args) : args]
    .flat()
    .filter((word) => typeof word === 'string')
}
