// Adds the MCP server to .mcp.json, which editors and coding agents read.
import { findNodeAtLocation } from 'jsonc-parser'
import { parseJsonObject, setJsonValue } from './jsonc.js'
import { orByHand, UnsafeEdit, type Edit } from './step.js'

export interface McpCommand {
  command: string
  args: string[]
}

const NAME = 'next-checkup'

export const IN_THE_APP: McpCommand = { command: 'npx', args: [NAME, 'mcp'] }

/** For VS Code. Other editors take the same command and arguments. */
export function editorLine(server: McpCommand): string {
  return `code --add-mcp '${JSON.stringify({ name: NAME, ...server, cwd: '${workspaceFolder}' })}'`
}

/** `original` is empty for a new file. `name` tells the apps of one repository apart. */
export function wireMcpFile(original: string, name: string, server: McpCommand): Edit {
  return orByHand(`"${name}": ${JSON.stringify(server)}`, () => {
    const before = original.trim() === '' ? '{\n}\n' : original
    const servers = findNodeAtLocation(parseJsonObject(before), ['mcpServers'])
    if (servers && servers.type !== 'object') throw new UnsafeEdit('"mcpServers" is not an object')
    if (servers && findNodeAtLocation(servers, [name])) return {}
    const text = servers
      ? setJsonValue(before, ['mcpServers', name], server)
      : setJsonValue(before, ['mcpServers'], { [name]: server })
    parseJsonObject(text)
    return { text }
  })
}
