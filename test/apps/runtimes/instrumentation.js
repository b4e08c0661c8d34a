import { onRequestError as explain, registerCheckup } from 'next-checkup'

export function register() {
  return registerCheckup()
}

export async function onRequestError(...args) {
  await explain(...args)
  console.log('The error was passed on')
}
