import { numberIn } from '../../validation/checks.js'
import { FULLER } from '../../model/fuller.js'
import { formatDuration } from '../../text/format.js'
import { defineRule } from '../rule.js'

const CAUSES = 'n-plus-one-query n-plus-one-fetch duplicate-query duplicate-fetch waterfall'.split(
  ' ',
)

export const blockedFirstByte = defineRule({
  id: 'blocked-first-byte',
  on: 'late-first-byte',
  severity: 'warn',
  finds:
    'A page sends nothing for `thresholdMs` or longer, while it waits on data outside any Suspense boundary.',
  why: 'The visitor looks at a blank page, and the browser cannot even begin to load styles and scripts.',
  wrong: `export default async function Page() {
  return <Chart data={await slowReport()} />
}`,
  right: `export default function Page() {
  return <Suspense fallback={<Spinner />}><Report /></Suspense>
}`,
  silentOn:
    'Waits under Suspense or `loading.tsx`, route handlers, the Pages Router, crawlers, compilation, pages that production prerenders, and a wait that is mostly a loop or a waterfall, which has its own finding.',
  defaults: { thresholdMs: 1000 },
  options: { thresholdMs: numberIn(100) },

  *check(record, { thresholdMs }) {
    const { route, firstByteMs, waitedMs, call, formerly, generation, location } = record
    if (waitedMs < thresholdMs) return
    yield {
      message: `${route} sent nothing for ${formatDuration(firstByteMs)}, while it waited for data`,
      subject: call,
      [FULLER]: record[FULLER],
      formerName: formerly,
      generation,
      location,
      saving: { ms: waitedMs },
      symptom: { ms: waitedMs, causes: CAUSES },
      fix: 'move the wait into a component under <Suspense>, or add a loading.tsx, so that the rest of the page streams first.',
    }
  },
})
