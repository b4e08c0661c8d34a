import type { Shape } from '../../../model/statement.js'
import type { Moment } from '../../../platform/clock.js'

/** One round trip to Prisma's engine. */
export interface Trip {
  /** Of the calls that it carries. No other call shares these objects. */
  shapes: Shape[]
  /** When it began, if that was not at once. */
  sent?: Moment
}
