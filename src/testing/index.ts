import { AssertionError } from 'node:assert'
import type {} from 'vitest'
import type { Measurement } from './measurement.js'
import { toHaveNoNPlusOne, toMakeAtMostQueries, type Verdict } from './verdicts.js'

export { measureCall } from './call.js'
export type { Measurement } from './measurement.js'
export { measureRequest, type RequestOptions } from './request.js'

/** Pass it to `expect.extend`. */
export const matchers = { toMakeAtMostQueries, toHaveNoNPlusOne }

declare module 'vitest' {
  // oxlint-disable-next-line no-unused-vars
  interface Matchers<T> {
    /** The measured call or request made `max` queries or fewer. */
    toMakeAtMostQueries(max: number): void
    /** The measured call or request has no loop of the app's that queries or fetches per item. */
    toHaveNoNPlusOne(): void
  }
}

function insist({ pass, message }: Verdict, stackStartFn: (...args: never[]) => void): void {
  if (!pass) throw new AssertionError({ message: message(), stackStartFn })
}

/** Throws, with the statements and findings, if more than `max` queries were made. */
export function assertAtMostQueries(measurement: Measurement, max: number): void {
  insist(toMakeAtMostQueries(measurement, max), assertAtMostQueries)
}

/** Throws, with the findings, if a loop of the app's ran a query or a fetch once per item. */
export function assertNoNPlusOne(measurement: Measurement): void {
  insist(toHaveNoNPlusOne(measurement), assertNoNPlusOne)
}
