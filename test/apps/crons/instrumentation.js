import { registerCheckup } from 'next-checkup'

export function register() {
  return registerCheckup({
    rules: { 'cold-start': 'off' },
    crons: {
      jobs: [
        { path: '/api/listed', maxDuration: 9 },
        { path: '/api/all/posted', method: 'POST', schedule: '0 5 * * *', memoryMb: 16 },
      ],
    },
  })
}
