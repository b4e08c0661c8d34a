import { registerCheckup } from 'next-checkup'

export async function register() {
  // Long enough for a first request to arrive while this is still running.
  if (process.env.SLOW_REGISTER) await new Promise((resolve) => setTimeout(resolve, 1500))
  const options = JSON.parse(process.env.CHECKUP_OPTIONS ?? '{}')
  await registerCheckup(options)
  await registerCheckup(options)
}
