import { registerCheckup } from 'next-checkup'

export function register() {
  return registerCheckup({
    rules: { 'cold-start': 'off' },
    crons: { jobs: [{ path: '/api/listed', maxDuration: 9 }] },
  })
}
