import { execFileSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { collector, exportOnce } from './exporting.js'

const O = 'OTEL_EXPORTER_OTLP_'

/** The test's own headers that came with each signal. */
const keysAt = ({ attempts }: any) =>
  Object.fromEntries(
    attempts.map(({ path, headers }: any) => [
      path.split('/').at(-1),
      Object.keys(headers)
        .filter((name) => name.startsWith('x-'))
        .map((name) => `${name}=${headers[name]}`)
        .join(' '),
    ]),
  )

describe('headers', () => {
  const headers = { [`${O}HEADERS`]: 'x-env=a%20b', [`${O}LOGS_HEADERS`]: 'x-logs=c==' }
  const fromEnv = { metrics: 'x-env=a b', logs: 'x-env=a b x-logs=c==' }

  test.each(['ENDPOINT', 'TRACES_ENDPOINT'])(
    "of the environment's %s stay away from another that the option gives",
    async (name) => {
      const [theirs, ours] = [await collector(), await collector()]
      ours.answerWith(401)
      const env = { ...headers, [O + name]: theirs.url }
      const { notices } = await exportOnce({ endpoint: ours.url }, env)
      expect(keysAt(ours)).toEqual({ metrics: '', logs: '' })
      expect(theirs.attempts).toEqual([])
      expect(notices.join()).toContain(`is not given ${O}HEADERS`)
    },
  )

  test('of the option stay away from an endpoint that only the environment gives', async () => {
    const [theirs, ours] = [await collector(), await collector()]
    await exportOnce(
      { metricsEndpoint: `${ours.url}/metrics`, headers: { 'x-option': 'd' } },
      { ...headers, [`${O}LOGS_ENDPOINT`]: `${theirs.url}/logs` },
    )
    expect(keysAt(ours)).toEqual({ metrics: 'x-option=d' })
    expect(keysAt(theirs)).toEqual({ logs: fromEnv.logs })
  })

  test("of one signal stay with that signal's endpoint", async () => {
    const [general, ofLogs] = [await collector(), await collector()]
    await exportOnce(
      { endpoint: general.url },
      { ...headers, [`${O}ENDPOINT`]: general.url, [`${O}LOGS_ENDPOINT`]: ofLogs.url },
    )
    expect(keysAt(general)).toEqual({ metrics: 'x-env=a b', logs: 'x-env=a b' })
  })

  test.each([true, false])(
    'of both are merged for one origin (named by the option too: %s)',
    async (isNamed) => {
      const one = await collector()
      await exportOnce(
        { endpoint: isNamed ? `${one.url}/base` : undefined, headers: { 'X-Env': 'd' } },
        { ...headers, [`${O}ENDPOINT`]: one.url },
      )
      expect(keysAt(one)).toEqual({ metrics: 'x-env=d', logs: 'x-env=d x-logs=c==' })
    },
  )

  test.each([
    [undefined, fromEnv],
    [
      { 'x-option': 'd' },
      { metrics: 'x-env=a b x-option=d', logs: 'x-env=a b x-logs=c== x-option=d' },
    ],
  ])('of an environment with no endpoint, beside the option %j', async (given, expected) => {
    const one = await collector()
    await exportOnce({ endpoint: one.url, headers: given }, headers)
    expect(keysAt(one)).toEqual(expected)
  })

  test.each([
    undefined,
    'Authorization',
    'api-key',
    'DD-API-KEY',
    'X-SF-Token',
    'x-honeycomb-team',
  ])(
    'of an environment with no endpoint are withheld beside {} or a credential (%s)',
    async (name) => {
      const one = await collector()
      one.answerWith(401)
      const given = name ? { [name]: 'd' } : {}
      const { notices } = await exportOnce({ endpoint: one.url, headers: given }, headers)
      expect(JSON.stringify(keysAt(one))).not.toMatch(/x-env|x-logs/)
      expect(notices[0]).toContain(`is not given ${O}HEADERS`)
    },
  )

  test.each([400, 401, 403, 404, 405, 500, 501])(
    'are blamed for a %i only if it is about them',
    async (status) => {
      const one = await collector()
      one.answerWith(status)
      const { notices } = await exportOnce({ logsEndpoint: `${one.url}/logs` })
      expect(notices).toEqual([expect.stringContaining(`did not take logs: it answered ${status}`)])
      expect(notices[0]!.includes('otlp.headers')).toBe([401, 403].includes(status))
      expect(notices[0]!.includes('OTEL_LOGS_EXPORTER=none')).toBe([404, 405, 501].includes(status))
    },
  )

  test('do not follow a redirect', async () => {
    const [first, second] = [await collector(), await collector()]
    first.answerWith({ status: 307, headers: { location: `${second.url}/v1/logs` } })
    const { notices } = await exportOnce({}, { ...headers, [`${O}ENDPOINT`]: first.url })
    expect(second.attempts).toEqual([])
    expect(notices[0]).toContain('Redirects are not followed')
  })

  test.each([
    ['x-key=hunter2%0A1', 'a header holds a character'],
    ['Bearer hunter2', `${O}HEADERS must list`],
  ])('that are bad (%s) are named, not quoted', async (list, cause) => {
    const { url } = await collector()
    const { notices } = await exportOnce({}, { [`${O}ENDPOINT`]: url, [`${O}HEADERS`]: list })
    expect(notices[0]).toContain(cause)
    expect(notices.join()).not.toContain('hunter2')
  })
})

describe('certificates', () => {
  const folder = mkdtempSync(join(tmpdir(), 'next-checkup-tls-'))
  const [certFile, keyFile] = [join(folder, 'cert.pem'), join(folder, 'key.pem')]
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1'
  execFileSync('openssl', [...request.split(' '), '-out', certFile, '-keyout', keyFile], {
    stdio: 'pipe',
  })
  const cert = readFileSync(certFile)
  const mutual = { cert, key: readFileSync(keyFile), ca: cert, requestCert: true }
  const files = {
    [`${O}CERTIFICATE`]: certFile,
    [`${O}CLIENT_CERTIFICATE`]: certFile,
    [`${O}CLIENT_KEY`]: keyFile,
  }
  afterAll(() => rmSync(folder, { recursive: true }))

  test("are shown to the environment's endpoint, and to no other", async () => {
    const [theirs, ours] = [await collector(mutual), await collector(mutual)]
    const { notices } = await exportOnce(
      { logsEndpoint: `${ours.url}/logs` },
      { ...files, [`${O}ENDPOINT`]: theirs.url },
    )
    expect(theirs.sent('metrics')).toHaveLength(1)
    expect(ours.attempts).toEqual([])
    expect(notices).toEqual([expect.stringMatching(/SELF_SIGNED.*CLIENT_CERTIFICATE/)])
  })

  test('that cannot be read are named', async () => {
    const { url } = await collector(mutual)
    const { notices } = await exportOnce({ endpoint: url }, { [`${O}CERTIFICATE`]: folder })
    expect(notices[0]).toContain(`${O}CERTIFICATE names cannot be read (EISDIR)`)
  })
})

test("a signal's own compression beats the general one, and bad values are named", async () => {
  const one = await collector()
  const { notices } = await exportOnce(
    { endpoint: one.url },
    {
      [`${O}COMPRESSION`]: 'gzip',
      [`${O}LOGS_COMPRESSION`]: 'none',
      [`${O}TIMEOUT`]: '5s',
      [`${O}METRICS_TEMPORALITY_PREFERENCE`]: 'daily',
    },
  )
  expect(one.sent('metrics')[0].headers['content-encoding']).toBe('gzip')
  expect(one.sent('logs')[0].headers['content-encoding']).toBeUndefined()
  expect(one.point('checkup.findings').temporality).toBe('cumulative')
  expect(notices).toEqual([
    expect.stringContaining(`${O}TIMEOUT must be`),
    expect.stringContaining('PREFERENCE must be one of'),
  ])
})

test.each([
  [{}, 'production', undefined],
  [{ VERCEL_ENV: 'production', VERCEL_TARGET_ENV: 'production' }, 'production', 'production'],
  [{ VERCEL_ENV: 'preview' }, 'preview', 'preview'],
  [{ VERCEL_ENV: 'preview', VERCEL_TARGET_ENV: 'staging' }, 'preview', 'staging'],
  [{ CONTEXT: 'deploy-preview' }, 'preview', 'deploy-preview'],
  [{ CONTEXT: 'shop' }, 'production', undefined],
  [{ RENDER: 'true', IS_PULL_REQUEST: 'true' }, 'preview', 'preview'],
  [{ RENDER: 'true', IS_PULL_REQUEST: 'false' }, 'production', undefined],
  [{ RAILWAY_ENVIRONMENT_NAME: 'shop-pr-12' }, 'preview', 'shop-pr-12'],
  [{ RAILWAY_ENVIRONMENT_NAME: 'prod' }, 'production', 'prod'],
  [{ OTEL_RESOURCE_ATTRIBUTES: 'deployment.environment.name=live' }, 'production', 'live'],
  [{ OTEL_RESOURCE_ATTRIBUTES: 'checkup.phase=preview' }, 'preview', undefined],
])('with %j, the phase is %s, on the resource and on each point', async (env, phase, name) => {
  const one = await collector()
  await exportOnce({ endpoint: one.url, serviceName: 'shop' }, env)
  const { attributes, resource } = one.point('checkup.findings')
  for (const labels of [attributes, resource, one.logs()[0].resource]) {
    expect(labels).toMatchObject({ 'checkup.phase': phase, 'service.name': 'shop' })
    expect(labels['deployment.environment.name']).toBe(name)
  }
})

test("a preview's build is still a build", async () => {
  const one = await collector()
  await exportOnce({ endpoint: one.url }, { VERCEL_ENV: 'preview' }, 'build')
  expect(one.point('checkup.findings').attributes).toMatchObject({
    'checkup.phase': 'build',
    'deployment.environment.name': 'preview',
  })
})
