import { registerCheckup } from 'next-checkup'

export { onRequestError } from 'next-checkup'

export async function register() {
  // Before the agent starts, as a static import of the app's would be.
  const { describeServices } = await import('./lib/services.js')
  describeServices()
  await registerCheckup()
}
