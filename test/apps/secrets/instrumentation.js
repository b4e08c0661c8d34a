import { registerCheckup } from 'next-checkup'

export async function register() {
  await registerCheckup({ console: 'pretty' })
}
