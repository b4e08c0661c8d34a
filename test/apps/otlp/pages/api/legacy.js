import { loop } from '../../lib/db.js'

export default async function handler(_request, response) {
  await loop()
  response.end('ok')
}
