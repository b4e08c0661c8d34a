import { registerCheckup } from 'next-checkup'

export { onRequestError } from 'next-checkup'

export function register() {
  return registerCheckup()
}
