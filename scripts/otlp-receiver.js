// A collector for tests and the benchmark. It keeps what it is sent, and decodes the JSON.
import { createServer } from 'node:http'
import { createServer as createSecureServer } from 'node:https'
import { buffer } from 'node:stream/consumers'
import { gunzipSync } from 'node:zlib'

const plain = (attributes = []) =>
  Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]))

/** `tls` takes the options of an HTTPS server. */
export async function startReceiver(tls) {
  /** What it took. */
  const posts = []
  /** And all that it was sent. */
  const attempts = []
  /** By signal; '' is for all others. */
  let answers = { '': 200 }
  async function receive(request, response) {
    const sent = await buffer(request).catch(() => undefined)
    if (!sent) return
    const body = request.headers['content-encoding'] === 'gzip' ? gunzipSync(sent) : sent
    const post = { path: request.url, headers: request.headers, body, at: Date.now() }
    const answer = answers[request.url.split('/').at(-1)] ?? answers['']
    const { status = answer, headers, text } = answer
    attempts.push(post)
    if (status === 200 || status === 'take and reset') posts.push(post)
    if (status === 'take and reset') request.socket.destroy()
    else if (status !== 'hang') response.writeHead(status, headers).end(text)
  }
  const server = tls ? createSecureServer(tls, receive) : createServer(receive)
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

  /** Every point of the metric that has all of `labels`. */
  const points = (name, labels = {}) =>
    items('metrics', 'Metrics', 'metrics')
      .filter((metric) => metric.name === name)
      .flatMap(({ sum, gauge, histogram, resource }) =>
        (sum ?? gauge ?? histogram).dataPoints.map((point) => ({
          ...point,
          attributes: plain(point.attributes),
          temporality: [undefined, 'delta', 'cumulative'][
            (sum ?? histogram)?.aggregationTemporality
          ],
          resource,
        })),
      )
      .filter(({ attributes }) =>
        Object.entries(labels).every(([key, value]) => attributes[key] === value),
      )

  return {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${port}`,
    posts,
    attempts,
    stop,
    resume: () => listen(port),
    /** A status, `{ status, headers, text }`, 'hang' or 'take and reset'; for one signal, or all. */
    answerWith(answer, signal = '') {
      answers = { ...(signal && answers), [signal]: answer }
    },
    text: () => posts.map(({ body }) => body.toString('latin1')).join('\n'),
    logs: () => items('logs', 'Logs', 'logRecords'),
    spans: () => items('traces', 'Spans', 'spans'),
    points,
    point: (name, labels) => points(name, labels).at(-1),
  }
}
