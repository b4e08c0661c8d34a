import { eachUser } from '../../lib/db'

export default async function handler(_request, response) {
  await eachUser()
  response.end('done')
}
