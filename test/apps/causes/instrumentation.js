import { registerCheckup } from 'next-checkup'

export function register() {
  return registerCheckup(JSON.parse(process.env.OPTIONS ?? '{}'))
}
