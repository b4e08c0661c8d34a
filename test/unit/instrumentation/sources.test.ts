import { expect, test } from 'vitest'
import { ownerOf } from '../../../src/instrumentation/call-sites/sources.js'

const app = { phase: 'dev', dir: '/app', distDir: '/app/.next' } as const

test.each([
  ['/app/src/db.ts', { file: 'src/db.ts' }],
  ['/app/node_modules/knex/src/client.js', { package: 'knex' }],
  ['/app/node_modules/src/node-postgres/session.ts', { package: 'drizzle-orm' }],
  ['/app/node_modules/src/query-promise.ts', {}],
])('the owner of %s', (file, owner) => expect(ownerOf(file, app)).toEqual(owner))
