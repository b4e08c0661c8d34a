import cjs from 'slow-cjs'
import { esm } from 'slow-esm'
import { greet } from '../../../lib/light'
import { table } from '../../../lib/table'

export function GET() {
  return Response.json([cjs(), esm(), table(), greet('you')])
}
