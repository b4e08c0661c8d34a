import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { prepareSandbox, sandboxPath } from '../../scripts/sandbox.js'

/** A sandbox of its own, with `dependencies` beside the packed package. */
export function install(name: string, dependencies: object): string {
  const folder = sandboxPath(`${name}-manifest`)
  mkdirSync(folder, { recursive: true })
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, dependencies }))
  return prepareSandbox(name, folder)
}

/** What to install for a version of Node.js. The `node` package only picks one of these. */
export function nodePackage(version: string): string {
  const { platform, arch } = process
  return `npm:node-${platform === 'darwin' && arch === 'arm64' ? 'bin-darwin' : platform}-${arch}@${version}`
}
