// Finds the configurations in VS Code's launch.json with which server breakpoints cannot bind.
import { findNodeAtLocation, getNodePath, parseTree } from 'jsonc-parser'
import type { JSONPath, ParseError } from 'jsonc-parser'
import { CHECKS } from './faults.js'
import { nodeConfigurations, serverConfigurations } from './servers.js'
import type { LaunchApp } from './servers.js'

export type { LaunchApp }

export interface LaunchProblem {
  message: string
  fix: string
  /** Of the setting to change. */
  offset: number
  /** The configuration's name and the setting. */
  subject: string
}

/** The edit that solves a problem. A value of `undefined` removes the setting. */
export interface LaunchRepair {
  problem: LaunchProblem
  path: JSONPath
  value: unknown
  /** Its configuration has a keyword that VS Code does not know. */
  isMistyped: boolean
}

/** Says nothing when unsure, as of a file that does not parse or a command that it cannot follow. */
export function launchRepairs(text: string, app: LaunchApp): LaunchRepair[] {
  const errors: ParseError[] = []
  const root = parseTree(text, errors, { allowTrailingComma: true })
  if (!root || errors.length > 0) return []
  const all = nodeConfigurations(root)

  return serverConfigurations(root, app).flatMap((server) => {
    const name = typeof server.settings.name === 'string' ? server.settings.name : 'unnamed'
    const isMistyped = ['type', 'request'].some((key) => server.typed[key] !== server.settings[key])
    const faults = CHECKS.flatMap((check) => [...check(server, app, all)])
    return faults.map(({ path, cause, fix, value }) => {
      const node = findNodeAtLocation(server.node, path) ?? server.node
      const { offset } = node.parent?.type === 'property' ? node.parent : node
      const problem = {
        message: `Server breakpoints cannot bind with "${name}": ${cause}`,
        fix,
        offset,
        subject: `${name}: ${path[0]}`,
      }
      return { problem, path: [...getNodePath(server.node), ...path], value, isMistyped }
    })
  })
}
