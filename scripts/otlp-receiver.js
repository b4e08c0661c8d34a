// A collector for tests and the benchmark. It keeps what it is sent, and decodes the JSON.
import { createServer } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { gunzipSync } from 'node:zlib'

const plain = (attributes = []) =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]))

export async function startReceiver() {
  const posts = []
  /** A status, or 'hang'. */
  let answer = 200
  const server = createServer(async (request, response) => {
    const sent = await buffer(request).catch(() => undefined)
    if (!sent || answer === 'hang') return
    const body = request.headers['content-encoding'] === 'gzip' ? gunzipSync(sent) : sent
    if (answer === 200) posts.push({ path: request.url, headers: request.headers, body })
    response.writeHead(answer).end()
  })
  const listen = (port) => new Promise((resolve) => server.listen(port, '127.0.0.1', resolve))
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections())
  await listen(0)
  const { port } = server.address()

  /** The items of one signal, each with its resource's attributes. */
  function items(signal, noun, list) {
    return posts
      .filter(({ path, headers }) => path.endsWith(signal) && /json/.test(headers['content-type']))
      .flatMap(({ body }) => JSON.parse(body)[`resource${noun}`])
      .flatMap(({ resource, [`scope${noun}`]: scopes }) =>
        scopes.flatMap((scope) =>
          scope[list].map((item) => ({
            ...item,
            attributes: plain(item.attributes),
            resource: plain(resource.attributes),
          })),
        ),
      )
  }

  return {
    url: `http://127.0.0.1:${port}`,
    posts,
    stop,
    resume: () => listen(port),
    answerWith: (status) => (answer = status),
    text: () => posts.map(({ body }) => body.toString('latin1')).join('\n'),
    logs: () => items('logs', 'Logs', 'logRecords'),
    spans: () => items('traces', 'Spans', 'spans'),
    /** The last point of the metric that has all of `labels`. */
    point: (name, labels = {}) =>
      items('metrics', 'Metrics', 'metrics')
        .filter((metric) => metric.name === name)
        .flatMap(({ sum, gauge, histogram, resource }) =>
          (sum ?? gauge ?? histogram).dataPoints.map((point) => ({
            ...point,
            attributes: plain(point.attributes),
            resource,
          })),
        )
        .findLast(({ attributes }) =>
          Object.entries(labels).every(([key, value]) => attributes[key] === value),
        ),
  }
}
