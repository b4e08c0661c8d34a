// Reads that wait for each other, and what the source says of them.
import type { CallGroup } from './call.js'
import type { Location } from './finding.js'

/** One execution in a request. Times are in ms from its start. */
export interface TimedCall {
  group: CallGroup
  /** Its place among the executions of its group, from 1. */
  nth: number
  startMs: number
  endMs: number
  /** A read that went well, and that no rule about repeats has a claim on. */
  isPlainRead: boolean
  isInTransaction: boolean
  /** How many calls other than reads began before it. */
  writesBefore: number
}

/** An await, or a child component, with the reads that it led to. */
export interface Stage<Call = TimedCall> {
  location: Location
  calls: Call[]
  component?: string
}

/** What the source allows to start together. Whether it did not is for the timeline to say. */
export interface Waterfall<Call = TimedCall> {
  /** The function that awaits. */
  name: string | undefined
  /** Awaits of which none needs another. */
  together: Stage<Call>[]
  /** Components that the function renders, each with the awaits that delay it and that it does not need. */
  delayed: { child: Stage<Call>; by: Stage<Call>[] }[]
}
