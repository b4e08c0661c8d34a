// Calls OpenNext's function for each URL, as Lambda does, and is killed as soon as the last answers.
const { handler } = await import(`${process.cwd()}/index.mjs`)

for (const url of process.argv.slice(2)) {
  const [rawPath, rawQueryString = ''] = url.split('?')
  const { statusCode, body } = await handler({
    version: '2.0',
    rawPath,
    rawQueryString,
    headers: { host: 'app.test' },
    requestContext: { http: { method: 'GET', sourceIp: '127.0.0.1' } },
  })
  console.log(JSON.stringify({ url, statusCode, body, idleMs: performance.nodeTiming.idleTime }))
}
process.kill(process.pid, 'SIGKILL')
