// The demo shop, with a few more routes, on a dev server.
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'vitest'
import { checkout } from '../../scripts/sandbox.js'
import { createApp, type App } from './app.js'
import { startDatabase } from './database.js'

const SHOP = join(checkout, 'examples/shop')

export async function openShop() {
  const app = createApp('fix-loop')
  cpSync(SHOP, app.dir, { recursive: true })
  const database = await startDatabase(readFileSync(join(SHOP, 'schema.sql'), 'utf8'))
  return { app, database, journal: join(app.dir, '.next/cache/next-checkup') }
}

export function edit(app: App, file: string, from: string | RegExp, to: string) {
  const text = app.read(file).replace(from, () => to)
  expect(text).not.toBe(app.read(file))
  app.write(file, text)
}
