import { download } from '../../../lib/download.js'

export const GET = (request) => Response.json(download(request.headers.get('format')))
