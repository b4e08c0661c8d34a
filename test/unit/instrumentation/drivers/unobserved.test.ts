// The packages here are stand-ins: releases that do not exist yet, and one that has to be compiled.
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { beforeEach, expect, test } from 'vitest'
import { watchDrivers } from '../../../../src/instrumentation/drivers/index.js'
import { sendNoticesTo } from '../../../../src/platform/notices.js'
import { folderWith } from '../../../harness/folder.js'

const DATABASE = 'module.exports = class { exec() { return "done" } prepare() {} }'
let said: string[]
let records: unknown[]

watchDrivers((record) => records.push(record))
beforeEach(() => {
  ;[said, records] = [[], []]
  sendNoticesTo((text) => said.push(text))
})

function load(name: string, version: string, main: string, source: string) {
  const { dir } = folderWith({
    [`node_modules/${name}/package.json`]: JSON.stringify({ version, main }),
    [`node_modules/${name}/${main}`]: source,
  })
  return createRequire(join(dir, 'app.js'))(name)
}

test('a driver that cannot be hooked is named when it is used, not when it is imported', () => {
  const source = 'exports.Database = class { all(sql) { return [this, sql] } }'
  const database = new (load('sqlite3', '6.0.1', 'lib/sqlite3.js', source).Database)()
  expect(said).toEqual([])
  for (const _ of [1, 2]) expect(database.all('SELECT 1')).toEqual([database, 'SELECT 1'])
  expect(said).toEqual([expect.stringMatching(/^sqlite3 cannot be observed/)])
  expect(records).toMatchObject([{ type: 'unobserved', driver: 'sqlite3', notice: said[0] }])
})

test.each([
  ['better-sqlite3', 'lib/index.js', ['9.6.0', '13.9.0'], '14.0.0', 'better-sqlite3 14 is newer'],
  ['libsql', 'index.js', ['0.4.7', '0.5.99'], '0.10.0', 'libsql 0.10 is newer'],
])('so is a version of %s that is newer than those known', (name, main, known, newer, text) => {
  for (const version of known) new (load(name, version, main, DATABASE))().exec('SELECT 1')
  const database = new (load(name, newer, main, DATABASE))()
  expect(said).toEqual([])
  for (const _ of [1, 2]) expect(database.exec('SELECT 1')).toBe('done')
  expect(said).toEqual([expect.stringContaining(text)])
  expect(records).toMatchObject([{ driver: name }])
})

test('a pg of another build gets no notice for being imported', () => {
  load('pg', '9.0.0', 'lib/client.js', 'exports.Client = class {}')
  expect(said).toEqual([])
})

test("a WebSocket to Neon from a driver that was not met is named, and nobody else's is", () => {
  const opening = process
    .getBuiltinModule('node:diagnostics_channel')
    .channel('undici:request:create')
  opening.publish({ request: { path: '/v2', origin: 'https://chat.example.test' } })
  expect(said).toEqual([])
  opening.publish({ request: { path: '/v2', origin: 'https://example.neon.tech' } })
  expect(said).toEqual([expect.stringContaining("Neon's WebSocket driver cannot be observed")])
})
