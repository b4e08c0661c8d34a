import type { CallGroup } from '../model/call.js'
import type { Site } from '../model/site.js'

/** The operations of AWS that have a batch form, and how many items that takes. */
const AWS_BATCHES = new Map<string | undefined, [name: string, size: number, proviso?: string]>([
  [
    'GetItem',
    ['BatchGetItem', 100, 'It answers in any order. Ask again for its `UnprocessedKeys`.'],
  ],
  ...['PutItem', 'DeleteItem'].map((name): [string, [string, number, string]] => [
    name,
    ['BatchWriteItem', 25, 'It takes no conditions. Send its `UnprocessedItems` again.'],
  ]),
  ['SendMessage', ['SendMessageBatch', 10, 'Check its `Failed` entries.']],
  ['DeleteMessage', ['DeleteMessageBatch', 10, 'Check its `Failed` entries.']],
  ['Publish', ['PublishBatch', 10, 'It serves one topic. Check its `Failed` entries.']],
  ['PutRecord', ['PutRecords (on Firehose, PutRecordBatch)', 500, 'Check for failed records.']],
  ['GetParameter', ['GetParameters', 10]],
  ['GetSecretValue', ['BatchGetSecretValue', 20]],
])

const NO_BATCH = 'If the service has none, send a few at a time, and wrap the loop in ignore().'

function cachingOf({ method, driver }: CallGroup): string {
  if (method !== 'GET') return ''
  // Next's options for `fetch` do nothing for node:http.
  const how = driver === 'node:http' ? "'use cache' or `unstable_cache`" : '`next.revalidate`'
  return `, or cache the answers with ${how}`
}

/** How to turn one HTTP call per item into one for all, in the words of the service or its SDK. */
export function batchCallOf(call: CallGroup, { count, packages }: Site): string {
  const { rpc, kind } = call
  const saving = (size = count): string => `${count} calls become ${Math.ceil(count / size)}.`
  const aws = rpc?.protocol === 'aws' ? AWS_BATCHES.get(rpc.name) : undefined
  if (aws) {
    const [name, size, proviso = ''] = aws
    return `use ${name}, which takes ${size} items. ${saving(size)} ${proviso}`.trim()
  }
  if (rpc?.protocol === 'graphql')
    return `put all items in one operation: use a field that takes a list, or give each item an alias. ${saving()}`
  if (rpc?.protocol === 'json-rpc')
    return `send the calls as one JSON-RPC batch, which is an array of them, and match the answers by \`id\`. ${saving()}`
  if (packages.includes('stripe')) {
    return kind === 'read'
      ? `get them with one \`list()\` call, or with \`expand\` on the call that gave their ids${cachingOf(call)}. A list holds up to 100.`
      : 'Stripe writes one object per call. Send a few at a time, in after() or a job if the response need not wait, and wrap the loop in ignore().'
  }
  const how = `send all items in one call to a list or batch endpoint${cachingOf(call)}. ${saving()}`
  return kind === 'read' ? how : `${how} ${NO_BATCH}`
}
