import { createRequire } from 'node:module'
import { join } from 'node:path'

/** Of the Next.js that evaluates the config. Empty if there is none. */
export function nextVersion(): string {
  for (const from of [process.argv[1], join(process.cwd(), 'package.json')]) {
    try {
      return (createRequire(from ?? '')('next/package.json') as { version: string }).version
    } catch {
      // Started by a tool that has no Next.js of its own.
    }
  }
  return ''
}
