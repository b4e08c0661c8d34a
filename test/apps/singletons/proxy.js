import { describeServices } from './lib/services.js'

export const config = { matcher: '/live' }

export function proxy() {
  describeServices()
}
