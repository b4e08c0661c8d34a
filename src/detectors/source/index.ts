import { clientApiOnServer } from './client-api-on-server.js'
import { clientPerRequest } from './client-per-request.js'
import { cronConfig } from './cron-config.js'
import { cronUnauthenticated } from './cron-unauthenticated.js'
import { debuggerConfig } from './debugger-config.js'
import { errorBoundary } from './error-boundary.js'
import { imageConfig } from './image-config.js'
import { layoutEffect } from './layout-effect.js'
import { next16Migration } from './next-16-migration.js'
import { nonSerializableProp } from './non-serializable-prop.js'
import { notFoundInSuspense } from './not-found-in-suspense.js'
import { nullableSession } from './nullable-session.js'
import { pagesRouterImport } from './pages-router-import.js'
import { proxyMatcher } from './proxy-matcher.js'
import { queryInLoop } from './query-in-loop.js'
import { routeStructure } from './route-structure.js'
import { serverActionDirective } from './server-action-directive.js'
import { serverEnvInClient } from './server-env-in-client.js'
import { syncRequestApi } from './sync-request-api.js'
import { unguardedClient } from './unguarded-client.js'

/** Every rule of `scan`. */
export const sourceRules = [
  queryInLoop,
  unguardedClient,
  clientPerRequest,
  cronUnauthenticated,
  cronConfig,
  nullableSession,
  notFoundInSuspense,
  syncRequestApi,
  nonSerializableProp,
  serverActionDirective,
  clientApiOnServer,
  serverEnvInClient,
  pagesRouterImport,
  layoutEffect,
  imageConfig,
  proxyMatcher,
  errorBoundary,
  routeStructure,
  next16Migration,
  debuggerConfig,
]
