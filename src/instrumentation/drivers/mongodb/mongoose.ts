// Mongoose's commands are counted in the driver. This links them to the call that asked for them.
import type { OrmCall } from '../../../model/site.js'
import { shownPath, type Declared } from '../../../mongodb/names.js'
import { guarded } from '../../../platform/notices.js'
import { captureStack } from '../../call-sites/stacks.js'
import { wrapMethod } from '../../patching/modules.js'
import { liveScope, type Scope } from '../../requests/scope.js'
import type { Methods } from './collections.js'
import { followBuffering, followCursor, PART } from './mongoose-waits.js'
import { newOrigin, originIn, outsideRequests, runFrom, type Origin } from './origins.js'

const BUILDS_QUERY =
  `countDocuments deleteMany deleteOne distinct estimatedDocumentCount find findOne
  findOneAndDelete findOneAndReplace findOneAndUpdate replaceOne updateMany updateOne`.split(/\s+/)

interface Schema {
  paths: Record<string, { schema?: Schema } | undefined>
  nested: Record<string, boolean | undefined>
}

interface Model {
  modelName?: string
  schema?: Schema
  collection?: { collectionName?: string }
}

interface Query {
  op?: string
  model?: Model
  /** An aggregation's `model` is a method. */
  _model?: Model
}

type Class = Methods & { prototype: Methods }

export type Mongoose = Record<'Model' | 'Query' | 'Aggregate' | 'Document' | 'Collection', Class>

const builtAt = new WeakMap<object, Error>()

/** The keys of a Map or of a Mixed field are not in it. */
function declaredIn(schema: Schema, names: string[]): number {
  for (let length = 1; length <= names.length; length++) {
    const path = names.slice(0, length).join('.')
    if (Object.hasOwn(schema.nested, path)) continue
    if (!Object.hasOwn(schema.paths, path)) return length - 1
    const inner = schema.paths[path]?.schema
    return length + (inner ? declaredIn(inner, names.slice(length)) : 0)
  }
  return names.length
}

function declaredBy({ schema }: Model): Declared | undefined {
  return schema && ((names) => declaredIn(schema, names))
}

function originOn(model: Model, method: string, caller?: Error): Origin {
  // A model may be made for each tenant, and named after it.
  const name = /^[A-Za-z_]{1,48}$/.test(model.modelName ?? '') ? model.modelName : undefined
  const orm: OrmCall = { library: 'mongoose', model: name, method }
  const origin = newOrigin(orm, model.collection?.collectionName, caller)
  // A pipeline makes fields of its own.
  if (method !== 'aggregate') origin.declared = declaredBy(model)
  return origin
}

function originOfQuery(scope: Scope, query: Query): Origin {
  const model = query._model ?? query.model ?? {}
  const outer = originIn(scope)
  if (!outer?.populates) return originOn(model, query.op ?? 'aggregate', builtAt.get(query))
  const { caller, call, lists } = outer
  return {
    caller,
    call,
    lists,
    collection: model.collection?.collectionName,
    declared: declaredBy(model),
  }
}

/** One document's references are one item, however many they are. */
function originOfPopulate(
  outer: Origin | undefined,
  model: Model,
  documents: unknown,
  given: unknown,
): Origin {
  const paths = [given].flat() as (string | { path?: unknown; perDocumentLimit?: unknown })[]
  const isOne = !Array.isArray(documents) || documents.length === 1
  const isSplit = paths.some((path) => typeof path === 'object' && path?.perDocumentLimit)
  const lists = isOne || isSplit ? 'item' : 'batch'
  if (outer?.populates && outer.lists === lists) return outer
  if (outer) {
    // With no method: these reads are added to a call, and are no duplicates that the app wrote.
    const call = (outer.populating ??= { orm: { library: 'mongoose' }, wanted: [] })
    return { caller: outer.caller, call, collection: undefined, populates: true, lists }
  }
  const origin = originOn(model, 'populate')
  const [only] = paths.map((path) => (typeof path === 'object' ? path?.path : path))
  const isShown =
    paths.length === 1 && typeof only === 'string' && shownPath(only, origin.declared) === only
  origin.call.orm!.arguments = {
    filters: [],
    equalities: [],
    relations: isShown ? [only] : [],
    options: [],
    varying: { filters: [], data: false },
  }
  return { ...origin, collection: undefined, populates: true, lists }
}

/** Runs a method as the origin of the commands that it leads to. */
function follow<Self>(
  owner: Methods,
  name: string,
  originOf: (scope: Scope, self: Self, args: unknown[]) => Origin,
): void {
  const find = guarded(PART, originOf)
  wrapMethod(owner, name, (run) => {
    return function (...args) {
      const scope = liveScope()
      if (!scope) return run.apply(this, args)
      return runFrom(scope, find(scope, this, args), () => run.apply(this, args))
    }
  })
}

/** A query runs once it is awaited, which may be far from the line that built it. */
function noteBuilding(owner: Methods, name: string): void {
  wrapMethod(owner, name, (build) => {
    return function (...args) {
      const query = build.apply(this, args)
      const scope = liveScope()
      if (scope && query instanceof Object && !builtAt.has(query) && !originIn(scope)?.populates)
        builtAt.set(query, captureStack())
      return query
    }
  })
}

const noteCursor = guarded(PART, (scope: Scope, query: Query, cursor: unknown) =>
  followCursor(cursor, scope, originOfQuery(scope, query)),
)

function noteCursors(prototype: Methods): void {
  wrapMethod(prototype, 'cursor', (open) => {
    return function (...args) {
      const cursor = open.apply(this, args)
      const scope = liveScope()
      if (scope) noteCursor(scope, this, cursor)
      return cursor
    }
  })
}

const modelOf = (document: object): Model => document.constructor as Model

export function patchMongoose({ Model, Query, Aggregate, Document, Collection }: Mongoose): void {
  // It creates the collection and its indexes, once for each model.
  wrapMethod(Model, 'init', outsideRequests)
  for (const name of ['create', 'insertOne', 'insertMany', 'bulkWrite'])
    follow(Model, name, (_scope, model: Model) => originOn(model, name))
  follow(Model.prototype, 'save', (_scope, document: object) => originOn(modelOf(document), 'save'))
  follow(Model, 'populate', (scope, model: Model, [documents, paths]) =>
    originOfPopulate(originIn(scope), model, documents, paths),
  )
  follow(Document.prototype, 'populate', (_scope, document: object, [paths]) =>
    originOfPopulate(undefined, modelOf(document), document, paths),
  )
  for (const name of BUILDS_QUERY) noteBuilding(Query.prototype, name)
  noteBuilding(Model, 'aggregate')
  for (const { prototype } of [Query, Aggregate]) {
    follow(prototype, 'exec', originOfQuery)
    noteCursors(prototype)
  }
  followBuffering(Collection.prototype)
}
