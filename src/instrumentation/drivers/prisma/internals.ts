// The private parts of a Prisma client that are read. They are alike in Prisma 5, 6 and 7.
import type { PrismaConfig } from '../../constructions/prisma-pool.js'

export const PART = 'The Prisma hook'

/** In `selection`, a relation is an object and a scalar is a boolean. */
export interface FieldSelection {
  arguments?: Record<string, unknown> & { where?: Record<string, unknown> }
  selection?: Record<string, unknown>
}

/** A call in Prisma's JSON protocol. */
export interface JsonQuery {
  query?: FieldSelection
}

/** One call of the app's, after its extensions have had their say. */
export interface Operation {
  modelName?: string
  /** As the app calls it, but without the `$` and `Unsafe` of a raw query. */
  action: string
  protocolQuery: JsonQuery
  /** `batch` is `$transaction([…])`. An interactive one is the same object for all its calls. */
  transaction?: { kind: 'batch' | 'itx' }
}

export interface Field {
  name: string
  kind: string
  type: string
}

export interface Model {
  dbName?: string | null
  fields: Field[]
}

/** `types` are MongoDB's composite types. */
export type DataModel = Record<'models' | 'types', Record<string, Model | undefined> | undefined>

export interface Span {
  name: string
  attributes?: { model?: string; method?: string }
}

export interface TracingHelper {
  isEnabled(): boolean
  getTraceParent(context?: unknown): string
  dispatchEngineSpans(spans: unknown, logs?: unknown[], emit?: (log: unknown) => void): void
  getActiveContext(): unknown
  runInChildSpan(span: string | Span, run: () => unknown): unknown
}

export interface Engine {
  name?: string
  start(): Promise<void>
  transaction(action: string, ...more: unknown[]): Promise<unknown>
  /** Of the library engine. */
  loadEngine?(): Promise<void>
}

/** Holds calls back until the next tick, where they can be sent together. */
export interface DataLoader {
  request(operation: Operation): Promise<unknown>
  options: {
    singleLoader(operation: Operation): Promise<unknown>
    /** A call that failed has an error for its result. */
    batchLoader(operations: Operation[]): Promise<unknown[]>
  }
}

export interface Client {
  _clientVersion: string
  _activeProvider: string
  _runtimeDataModel: DataModel
  _engineConfig: PrismaConfig & { accelerateUrl?: string }
  _engine: Engine
  _requestHandler?: { dataloader?: DataLoader }
  /** Its name early in Prisma 5. */
  _fetcher?: { dataloader?: DataLoader }
  _tracingHelper: TracingHelper
  _request(...args: unknown[]): unknown
  _transactionWithArray(...args: unknown[]): unknown
}
