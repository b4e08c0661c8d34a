import { Cron } from 'croner'
import { describe, expect, test } from 'vitest'
import { parseVercelFile } from '../../../src/analysis/vercel-file.js'
import { routeFor } from '../../../src/urls/route-pattern.js'
import { cadenceOf, scheduleProblem } from '../../../src/hosts/schedule.js'
import { limitsFor } from '../../../src/hosts/vercel-config.js'

const HOUR = 3_600_000

describe('schedules', () => {
  test.each(['* * * * *', '0/15 9-17 * * 1-5', ' 0  0 1,15 */3 * ', '0 0 29 2 *', '*/60 * * * *'])(
    '%s is good',
    (expression) => expect(scheduleProblem(expression)).toBeUndefined(),
  )

  test.each([
    ['', 'empty'],
    ['@daily', 'not @daily'],
    ['0 0 8 14 2 *', 'it has 6'],
    ['0 9 * * MON', 'no names'],
    ['0 24 * * *', 'hour is 24, outside 0 to 23'],
    ['0 0 0 * *', 'day of the month is 0'],
    ['0 0 ? * *', 'no number'],
    ['0 22-4 * * *', 'backwards'],
    ['*/0 * * * *', 'step of 0'],
    ['0 0 1 * 1', 'both'],
    ['0 0 30 2 *', 'never comes'],
  ])('"%s" is bad: %s', (expression, cause) => {
    expect(scheduleProblem(expression)).toContain(cause)
  })

  test.each([
    ['0 5 * * *', 30, 24],
    ['* * * * *', 43_200, 1 / 60],
    ['0 0 * * 0', 30 / 7, 168],
    ['0 9,17 * * 1-5', 300 / 7, 64],
    ['0 0 1 * *', 0.986, 31 * 24],
    ['0 0 31 * *', 0.575, 61 * 24],
  ])('%s runs %d times in 30 days, at most %d hours apart', (expression, runs, hours) => {
    const cadence = cadenceOf(expression)!
    expect(cadence.runsIn30Days / runs).toBeCloseTo(1, 2)
    expect(cadence.longestGapMs).toBeCloseTo(hours * HOUR)
  })

  test.each([
    '*/25 */7 * * *',
    '10,50 3 */10 * *',
    '0 1-23/11 * * 2,3',
    '0 0 * JUL WED',
    '0 0 1,15 * 7',
    '0 0 L * *',
    '0 0 * * 5L',
    '0 0 * * MON#2',
    '0 0 15W * *',
  ])('the longest gap of %s is the one between its listed runs', (expression) => {
    const runs = new Cron(expression, { utcOffset: 0 }).nextRuns(200, new Date(0)).map(Number)
    const longest = Math.max(...runs.slice(1).map((run, index) => run - runs[index]!))
    expect(cadenceOf(expression)?.longestGapMs).toBe(longest)
  })

  test('a bad expression has no cadence', () => {
    expect(['soon', '0 0 30 2 *', '@daily'].map(cadenceOf)).toEqual(Array(3).fill(undefined))
  })
})

describe('Vercel config', () => {
  test.each([
    [
      'vercel.json',
      `{ // daily
        "crons": [{ "path": "/api/a/?key=secret", "schedule": "0 5 * * *" },],
        "functions": { "app/api/**": { "maxDuration": 120, "memory": 512 } } }`,
    ],
    [
      'vercel.toml',
      `[[crons]]\npath = "/api/a"\nschedule = "0 5 * * *"
       [functions."app/api/**"]\nmaxDuration = 120\nmemory = 512`,
    ],
    [
      'vercel.ts',
      `const HOUR = 5
       const jobs = [{ path: '/api/' + 'a', schedule: \`0 \${HOUR} * * *\` }, ...more()] as const
       throw new Error('never run')
       export const config: VercelConfig = {
         crons: [...jobs, { path: process.env.PATH, schedule: '* * * * *' }],
         functions: { 'app/api/**': { maxDuration: 2 * 60, memory: 512 } },
       }`,
    ],
  ])('%s gives its jobs and limits', (file, text) => {
    expect(parseVercelFile(file, text)).toEqual({
      file,
      jobs: [
        {
          path: '/api/a',
          method: 'GET',
          schedule: '0 5 * * *',
          isPrivate: false,
          at: ['crons', 0],
        },
      ],
      functions: [{ glob: 'app/api/**', maxDuration: 120, memory: 512 }],
      problems: [],
    })
  })

  test('schedules are read by name or as a list, without queue targets', () => {
    const entries = {
      a: { schedule: '0 9 * * MON', path: '/api/a', timezone: 'Europe/Oslo' },
      b: { schedule: '0 9 * * *', function: 'src/app/(jobs)/api/b/route.ts' },
      c: { schedule: '0 9 * * *', topic: 'exports' },
    }
    const list = Object.entries(entries).map(([name, entry]) => ({ name, ...entry }))
    for (const schedules of [entries, list]) {
      expect(parseVercelFile('vercel.json', JSON.stringify({ schedules }))).toMatchObject({
        jobs: [
          { name: 'a', path: '/api/a', method: 'POST', isPrivate: false, timezone: 'Europe/Oslo' },
          { name: 'b', path: '/api/b', isPrivate: true },
        ],
        problems: [],
      })
    }
  })

  test('a bad entry is named, and the others are kept', () => {
    const crons = [{ path: '/a', schedule: '61 * * * *' }, { path: 'b' }, 7, { path: '/c' }]
    const functions = { 'app/**': { maxDuration: '60' } }
    const config = parseVercelFile('vercel.json', JSON.stringify({ crons, functions }))
    expect(config.jobs.map(({ path }) => path)).toEqual(['/a', '/c'])
    expect(config.problems.map(({ message }) => message)).toEqual([
      'vercel.json: the schedule of /a, "61 * * * *", is not valid: the minute is 61, outside 0 to 59',
      'vercel.json: an entry of "crons" needs a "path" that starts with /',
      'vercel.json: each entry of "crons" must be an object',
      'vercel.json: /c has no "schedule" string',
      'vercel.json: maxDuration of "app/**" must be a number of seconds or "max"',
    ])
  })

  test.each([
    [
      'vercel.json',
      '{\n"a": 1\n"b": 2 }',
      /^vercel.json cannot be read: comma expected at line 3$/,
    ],
    ['vercel.json', '[]', /must hold an object/],
    ['vercel.toml', '\ncrons = secret', /^vercel.toml cannot be read: [^=]* at line 2$/],
    ['vercel.ts', '\nexport const config = {,', /^vercel.ts cannot be read: .* at line 2$/],
  ])('a broken %s is one problem', (file, text, message) => {
    expect(parseVercelFile(file, text).problems).toMatchObject([
      { message: expect.stringMatching(message) },
    ])
  })

  test('the first glob that matches gives the limits', () => {
    const globs = ['app/(jobs)/**', 'app/api/[id]/route.ts', 'app/api/*/route.ts', 'app/**']
    const config = { functions: globs.map((glob) => ({ glob })) }
    const files = ['app/(jobs)/a/route.ts', globs[1]!, 'app/api/a/route.ts', 'app/jobs/route.ts']
    expect(files.map((file) => limitsFor(config, file)?.glob)).toEqual(globs)
    expect(limitsFor(config, 'pages/api/a.ts')).toBeUndefined()
  })

  test.each([
    ['/api/cron/daily?x=1', '/api/cron/daily'],
    ['/api/cron/weekly/', '/api/cron/[job]'],
    ['/api/cron/a/b', '/api/[...rest]'],
    ['/jobs', '/jobs/[[...rest]]'],
    ['/api', undefined],
  ])('%s is served by %s', (url, pattern) => {
    const patterns = ['/api/[...rest]', '/api/cron/[job]', '/api/cron/daily', '/jobs/[[...rest]]']
    expect(routeFor(url, patterns)).toBe(pattern)
  })
})
