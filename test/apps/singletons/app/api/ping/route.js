import { describeServices } from '../../../lib/services.js'

export const maxDuration = 42

export function GET() {
  return new Response(describeServices())
}
