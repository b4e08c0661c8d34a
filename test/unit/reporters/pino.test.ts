import pino from 'pino'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createLogReporter } from '../../../src/reporters/pino.js'

test.each(['info', 'warn', 'error'] as const)(
  'a finding at %s is the line that pino writes',
  (severity) => {
    const finding = {
      rule: 'slow-query',
      severity,
      message: 'GET /a waited "long"\n',
      fix: 'Add an index.',
      route: undefined,
      location: { file: 'app/é.js', line: 1, column: 2 },
      occurrences: 1,
    }
    const lines: string[] = []
    const write = (line: any) => lines.push(line) > 0
    const spy = vi.spyOn(process.stdout, 'write').mockImplementation(write)
    onTestFinished(() => spy.mockRestore())

    createLogReporter().receive({} as any, [finding])
    createLogReporter(pino({ name: 'next-checkup' }, { write })).receive({} as any, [finding])

    const [ours, theirs] = lines.map((line) => line.replace(/"time":\d{13},/, ''))
    expect(lines).toHaveLength(2)
    expect(ours).toBe(theirs)
  },
)

test.each([
  ['cron-budget', 12],
  ['cron-timeout', 12],
  ['cron-overlap', 12],
  ['cron-failed', 12],
  ['slow-query', 2],
])('of 12 sightings of %s, the logger gets %i', (rule, lines) => {
  const written: string[] = []
  const reporter = createLogReporter(pino({}, { write: (line) => void written.push(line) }))
  for (let occurrences = 1; occurrences <= 12; occurrences++)
    reporter.receive({} as any, [{ rule, severity: 'warn', message: '', fix: '', occurrences }])
  expect(written).toHaveLength(lines)
})
