import { runInThisContext } from 'node:vm'
import pg from 'pg'
import { expect, test } from 'vitest'
import { instrument } from '../../../src/build/instrument.js'
import { duplicateSingleton } from '../../../src/detectors/singletons/duplicate-singleton.js'
import { watchConstructions } from '../../../src/instrumentation/constructions/index.js'
import { createLocator } from '../../../src/instrumentation/call-sites/locator.js'

const app = { phase: 'production', dir: '/app', distDir: '/app/.next' } as const
const records: any[] = []
watchConstructions(app, createLocator(app), (record) => void records.push(record))

const IMPORT = "import { Pool } from 'pg'"

/** Runs a module twice, as two bundle layers do, and gives the names that are warned of. */
function warnedOf(file: string, body: string) {
  const { code } = instrument({ text: `${IMPORT}\n${body}`, file, layer: 'rsc' })!
  records.length = 0
  for (const _ of [1, 2]) runInThisContext(`(Pool) => {${code.replace(IMPORT, '')}}`)(pg.Pool)
  return records.flatMap((record) =>
    Array.from(duplicateSingleton.check(record, { threshold: 2 }), ({ subject }) => subject),
  )
}

test('a class that makes its own client is one warning, at the line to edit', () => {
  const body = `class Database { constructor() { this.pool = new Pool() } }
    const database = new Database()`
  expect(warnedOf('own.js', body)).toEqual(['Database'])
})

test('a client that a class is only given keeps its warning', () => {
  const body = `class Orders { constructor(pool) { this.pool = pool } }
    const connect = () => new Pool()
    const pool = connect()
    const orders = (globalThis.orders ??= new Orders(pool))`
  expect(warnedOf('given.js', body)).toEqual(['Pool'])
})
