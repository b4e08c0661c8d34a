// Accelerate's requests carry operations that are counted already, so they are no fetches.
import { FULLER } from '../../../model/fuller.js'
import { moment } from '../../../platform/clock.js'
import { shapeOfUrl, statementOf } from '../../../urls/shape.js'
import { liveScope, scopes, type Scope } from '../../requests/scope.js'
import { addProtocol, type Protocol } from '../http/exchange.js'
import type { Trip } from './trip.js'

const ENDPOINT = /\/(graphql|query|schema|connection-info|start|commit|rollback)$/

const trips = new WeakMap<Scope, Trip>()

const accelerate: Protocol = ({ method, url, header }, scope) => {
  const trip = trips.get(scope)
  const { pathname } = url
  // A log listener or an extension of the app's may make requests of its own meanwhile.
  if (!trip || !ENDPOINT.test(pathname) || !header('authorization')) return undefined
  // Before it, the client may load its compiler, or upload the schema and try again.
  if (pathname.endsWith('/graphql')) trip.sent = moment()
  else if (pathname.endsWith('/query')) trip.sent ??= moment()
  else return []

  // Only a transaction's URLs differ from each other, so only they could pass for a loop of fetches.
  if (header('x-transaction-id') ?? pathname.includes('/transaction/')) {
    const { text: subject, [FULLER]: fuller } = statementOf(method, shapeOfUrl(url)).shape
    for (const shape of trip.shapes) shape.formerly ??= { subject, [FULLER]: fuller }
  }
  return []
}

let isAdded = false

export function overAccelerate<Result>(trip: Trip, send: () => Result): Result {
  const scope = liveScope()
  if (!scope) return send()
  if (!isAdded) addProtocol('Prisma Accelerate', accelerate)
  isAdded = true
  const inside = { ...scope }
  trips.set(inside, trip)
  return scopes.run(inside, send)
}

export const isOnTrip = (scope: Scope): boolean => trips.has(scope)
