import { ignore, singleton, timeLeft } from 'next-checkup'

export const runtime = 'edge'

export function GET() {
  return new Response(`${ignore(() => singleton('edge', () => 'edge'))} ${timeLeft()}`)
}
