import { registerCheckup } from 'next-checkup'

export function register() {
  const { ignore = [], ...options } = JSON.parse(process.env.OPTIONS ?? '{}')
  // The tables of the other suites have no indexes.
  const elsewhere = { rule: 'missing-index', route: /^(?!\/indexes)/ }
  return registerCheckup({ ...options, ignore: [...ignore, elsewhere] })
}
