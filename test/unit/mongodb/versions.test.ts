// Clients of versions that cannot be installed beside the others, or do not exist yet.
import { EventEmitter } from 'node:events'
import { expect, test } from 'vitest'
import { watchMongodb } from '../../../src/instrumentation/drivers/mongodb/index.js'
import { sendNoticesTo } from '../../../src/platform/notices.js'

const notices: string[] = []
sendNoticesTo((text) => notices.push(text))
watchMongodb()

function clientOf(name: string, version: string) {
  class MongoClient extends EventEmitter {
    options = { metadata: Promise.resolve({ driver: { name, version } }) }
    async connect() {
      return this
    }
    db() {}
    startSession() {}
    watch() {}
  }
  return new MongoClient()
}

test.each([
  ['nodejs', '6.4.0', undefined],
  ['nodejs|other', '7.10.1|12.0.0', undefined],
  ['nodejs', '6.3.0', "MongoDB's driver 6.3 cannot be observed"],
  ['nodejs|Mongoose', '5.9.2|7.8.0', "MongoDB's driver 5.9 cannot be observed"],
  ['nodejs', '8.0.0', "MongoDB's driver is of a version"],
  ['nodejs|Mongoose', '7.9.1|10.0.0', 'Mongoose is of a version'],
  ['nodejs|Mongoose', '7.9.1|9.13.6', 'Mongoose is bundled'],
])('%s %s gets at most one notice, and only once it is used', async (name, version, said) => {
  notices.length = 0
  const client = clientOf(name, version)
  await client.options.metadata
  expect(notices).toEqual([])
  for (const _ of [1, 2]) expect(await client.connect()).toBe(client)
  expect(notices).toEqual(said ? [expect.stringContaining(said)] : [])
})
