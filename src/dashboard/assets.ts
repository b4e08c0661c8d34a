import { readFileSync } from 'node:fs'

/** A style sheet or script of this folder. The way round is for the dev server's bundle, which lies beside it. */
export function asset(name: string): string {
  return readFileSync(new URL(`../dashboard/${name}`, import.meta.url), 'utf8')
}
