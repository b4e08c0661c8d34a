import { registerCheckup } from 'next-checkup'

export async function register() {
  await registerCheckup()
  if (process.env.NEXT_RUNTIME === 'nodejs') await import('./lib/running')
}
