import { run } from '../../lib/cases.js'

export default async function handler(request, response) {
  await run(request.url)
  response.end('ok')
  if ('thenExit' in request.query) process.exit(7)
}
