import { registerCheckup } from 'next-checkup'

export async function register() {
  await registerCheckup()
  await new Promise((resolve) => setTimeout(resolve, Number(process.env.REGISTER_MS ?? 0)))
}
