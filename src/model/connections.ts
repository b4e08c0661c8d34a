// Who holds the connections of a pool, and who waits.
import type { CallSite } from './call.js'
import type { Location } from './finding.js'
import type { RequestKind } from './request.js'

/** A shorter pause in a transaction, or hold of a connection, is not recorded. */
export const LONG_HOLD_MS = 50

/** One checkout, transaction or slow statement that had a connection while a request waited for one. */
export interface Holder {
  route: string
  /** The share of that wait during which it had the connection. */
  share: number
  /** Its latest statement. */
  statement?: string
  callSite?: CallSite
  location?: Location
}

/** The times that a request's transactions stood open at one point, with no statement running. */
export interface Pause {
  /** The statement before it. */
  after: string
  /** The HTTP call that it waited for. */
  http?: string
  count: number
  /** On the idle clock, like `longestMs`. */
  totalMs: number
  longestMs: number
  /** It holds an advisory lock or a claimed job, so the wait is likely its purpose. */
  isLock?: true
  /** Of the HTTP call, or else of the transaction. */
  callSite?: CallSite
}

/** Connections that one line of one route checked out, and that nothing uses or gives back. */
export interface LeakRecord {
  type: 'leak'
  route: string
  /** What checked them out. */
  driver: string
  /** The function that did. */
  name?: string
  count: number
  poolSize?: number
  inTransaction: boolean
  /** The latest statement on one of them. */
  statement?: string
  location?: Location
}

/** Requests of one route that hang on the same thing. */
export interface Hang {
  route: string
  method: string
  kind: RequestKind
  count: number
  /** Of the oldest, in milliseconds since 1970. */
  startedAt: number
  waitsFor: 'connection' | 'query' | 'http' | 'other'
  /** The shape of the statement or URL. */
  call?: string
  poolSize?: number
  /** What has the connections of that pool, in a sentence. */
  heldBy?: string
}

/** All that hangs in one process. It replaces that process's earlier record. */
export interface HangsRecord {
  type: 'hangs'
  hangs: Hang[]
}

/** While anything hangs, the record is repeated this often, which shows that its process lives. */
export const HANGS_REPEAT_MS = 60_000

export type ConnectionRecord = LeakRecord | HangsRecord
