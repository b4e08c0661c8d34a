import { registerCheckup } from 'next-checkup'

export { onRequestError } from 'next-checkup'

const fail = () => {
  throw new Error('planted-secret')
}

export function register() {
  globalThis.rejections = []
  process.on('unhandledRejection', (error) => globalThis.rejections.push(error.code ?? 'other'))
  return registerCheckup(
    process.env.BROKEN_REPORTERS
      ? { logger: { info: fail, warn: fail, error: fail }, onFinding: async () => fail() }
      : { console: process.env.CONSOLE },
  )
}
