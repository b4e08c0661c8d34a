// What a request's body says: which operation it asks for, where many share one URL, and for what.
import type { Rpc } from '../model/statement.js'
import { hashValue } from '../sql/values.js'
import { BodyValues } from './body-values.js'
import { readGraphql } from './graphql.js'

/** A longer body is not parsed, and counts as a batch. */
export const MAX_BODY_LENGTH = 64 * 1024
/** The same for a body of no known form. */
const MAX_OPAQUE_LENGTH = 2048

const FORM = /^[\w%.[\]-]+=[^\s]*$/
/** A name that was put together with a value most often has a digit, and not as `V2` has. */
const PRINTABLE = /^[a-zA-Z](?:[a-zA-Z_./-]|(?<=[SV])\d){1,63}$/
const READS =
  /^(?:\w+[_./])?(?:batch)?(?:get|list|describe|query|scan|search|find|read)|^eth_call$/i

type Fields = Record<string, unknown>

export interface Operation extends Rpc {
  /** Tells it from the others of its URL. It stays in memory. */
  key: string
  isRead: boolean
}

export interface Body {
  operation: Operation | undefined
  values: BodyValues
  /** Of all of it. */
  hash: number
}

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

function operationOf(protocol: Rpc['protocol'], name: string | undefined): Operation {
  const printable = name && PRINTABLE.test(name) ? name : undefined
  return { protocol, name: printable, key: name ?? '', isRead: READS.test(printable ?? '') }
}

function readAsGraphql(sent: Fields, values: BodyValues): Operation | undefined {
  const { query, operationName, variables, extensions } = sent
  const chosen = (typeof operationName === 'string' && operationName) || undefined
  const document = typeof query === 'string' ? readGraphql(query, chosen) : undefined
  const persisted = isFields(extensions) ? extensions.persistedQuery : undefined
  if (!document && !persisted) return undefined
  values.add('', variables)
  values.addEntries(document?.literals ?? [])
  return {
    ...operationOf('graphql', document?.name ?? chosen),
    key: `${chosen} ${document?.hash ?? hashValue(persisted)}`,
    isRead: document?.isMutation === false,
  }
}

/** Its `id` only numbers the call, and its parameters by position are no list. */
function readAsJsonRpc(
  { jsonrpc, method, params }: Fields,
  values: BodyValues,
): Operation | undefined {
  if (jsonrpc === undefined || typeof method !== 'string') return undefined
  for (const parameter of Array.isArray(params) ? params : [params]) values.add('', parameter)
  return operationOf('json-rpc', method)
}

function parsed(text: string): unknown {
  try {
    return /^\s*[[{]/.test(text) ? JSON.parse(text) : undefined
  } catch {
    return undefined
  }
}

function readForm(text: string, values: BodyValues): Operation | undefined {
  const form = new URLSearchParams(text)
  values.addEntries([...form])
  // The older services of AWS, such as SNS.
  const action = form.has('Version') ? form.get('Action') : null
  return action ? operationOf('aws', action) : undefined
}

function read(text: string, values: BodyValues): Operation | undefined {
  if (text.length > MAX_BODY_LENGTH) return void values.addList(text)
  const sent = parsed(text)
  if (sent !== undefined) {
    const operation = isFields(sent)
      ? (readAsGraphql(sent, values) ?? readAsJsonRpc(sent, values))
      : undefined
    if (!operation) values.add('', sent)
    return operation
  }
  if (FORM.test(text)) return readForm(text, values)
  // Several lines are likely records, as in CSV or NDJSON.
  const isOne = text.length <= MAX_OPAQUE_LENGTH && (text[0] === '<' || !text.trim().includes('\n'))
  if (isOne) values.add('', text)
  else values.addList(text)
  return undefined
}

/** `target` is the header `x-amz-target`, such as `DynamoDB_20120810.GetItem`. */
export function readBody(text: string | undefined, target?: string): Body | undefined {
  if (!text && !target) return undefined
  const values = new BodyValues()
  const operation = read(text ?? '', values)
  return {
    operation: target ? operationOf('aws', target.slice(target.lastIndexOf('.') + 1)) : operation,
    values,
    hash: hashValue(text),
  }
}
