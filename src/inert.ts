// The entry for the edge runtime and for browsers, where the agent does not run.
export { singleton } from './api/singleton.js'

export function registerCheckup(): Promise<void> {
  return Promise.resolve()
}

export function onRequestError(): void {}

export function ignore<T>(work: () => T): T {
  return work()
}

export function timeLeft(): number {
  return Infinity
}
