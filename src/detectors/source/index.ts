import { clientApiOnServer } from './rules/client-api-on-server.js'
import { clientPerRequest } from './rules/client-per-request.js'
import { cronConfig } from './rules/cron-config.js'
import { cronUnauthenticated } from './rules/cron-unauthenticated.js'
import { debuggerConfig } from './rules/debugger-config.js'
import { errorBoundary } from './rules/error-boundary.js'
import { imageConfig } from './rules/image-config.js'
import { layoutEffect } from './rules/layout-effect.js'
import { next16Migration } from './rules/next-16-migration.js'
import { nonSerializableProp } from './rules/non-serializable-prop.js'
import { notFoundInSuspense } from './rules/not-found-in-suspense.js'
import { nullableSession } from './rules/nullable-session.js'
import { pagesRouterImport } from './rules/pages-router-import.js'
import { proxyMatcher } from './rules/proxy-matcher.js'
import { queryInLoop } from './rules/query-in-loop.js'
import { routeStructure } from './rules/route-structure.js'
import { serverActionDirective } from './rules/server-action-directive.js'
import { serverEnvInClient } from './rules/server-env-in-client.js'
import { syncRequestApi } from './rules/sync-request-api.js'
import { unguardedClient } from './rules/unguarded-client.js'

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
