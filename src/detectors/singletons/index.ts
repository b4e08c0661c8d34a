import { clientPerRequest } from './client-per-request.js'
import { connectionCapacity } from './connection-capacity.js'
import { duplicateSingleton } from './duplicate-singleton.js'
import { prerenderError } from './prerender-error.js'
import { requestError } from './request-error.js'

export const singletonRules = [
  duplicateSingleton,
  clientPerRequest,
  connectionCapacity,
  prerenderError,
  requestError,
] as const
