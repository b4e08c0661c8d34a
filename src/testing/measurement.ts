import type { Finding } from '../model/finding.js'
import { budgetedQueryCount, nameOf, type RequestRecord } from '../model/request.js'

/** What one function call or request did. It holds no values. */
export interface Measurement {
  /** What was measured, as failures name it: `GET /orders`. */
  name: string
  /** Statements that the database received, without those inside `ignore()` or a second render. */
  queries: number
  /** Their shapes, the most frequent first. */
  statements: { text: string; count: number }[]
  findings: Finding[]
  /** The folder that the findings' files are relative to. */
  appDir: string
}

export function toMeasurement(
  request: RequestRecord,
  findings: Finding[],
  appDir: string,
): Measurement {
  const statements = request.queries
    .filter(({ ignored }) => !ignored)
    .map(({ abridged, text, count }) => ({ text: abridged ?? text, count }))
    .sort((a, b) => b.count - a.count)
  return {
    name: nameOf(request),
    queries: budgetedQueryCount(request),
    statements,
    findings,
    appDir,
  }
}
