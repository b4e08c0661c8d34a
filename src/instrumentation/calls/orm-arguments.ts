// Advice needs the ORM's own field names, which a statement does not hold. Values are only compared,
// and go with their request.
import type { OrmArguments, OrmCall } from '../../model/site.js'
import type { LiveRequest } from '../requests/live-request.js'

/** Methods, and forms of each, that one request is followed for. Beyond it, advice is in words. */
const MAX_KINDS = 100
/** A loop shows what it changes within its first turns. */
const COMPARED_CALLS = 20
const FIELD = /^[A-Za-z_]\w{0,62}$/

/** One call's arguments, as its driver reads them. */
export interface Given extends Pick<OrmArguments, 'relations' | 'options'> {
  where: Record<string, unknown>
  isEquality(condition: unknown): boolean
  data?: unknown
}

interface Form {
  first: Given
  calls: number
  names: OrmArguments
}

interface Method {
  /** Its first call, which stays unread unless there is a second. */
  unread: { orm: OrmCall; raw: unknown } | undefined
  forms?: Map<string, Form>
}

const methodsOf = new WeakMap<LiveRequest, Map<string, Method>>()

function compare({ first, names: { filters, varying } }: Form, given: Given): void {
  const { isDeepStrictEqual } = process.getBuiltinModule('node:util')
  varying.filters = filters.filter(
    (field) =>
      varying.filters.includes(field) || !isDeepStrictEqual(first.where[field], given.where[field]),
  )
  varying.data ||= !isDeepStrictEqual(first.data, given.data)
}

function namesOf(forms: Map<string, Form>, given: Given): OrmArguments | undefined {
  const { where, relations, options } = given
  const filters = Object.keys(where).filter((field) => where[field] !== undefined)
  // A path into a JSON field may end in a key that is somebody's data.
  if (!filters.every((field) => FIELD.test(field))) return undefined
  const equalities = filters.filter((field) => given.isEquality(where[field]))
  const key = [filters, equalities, relations, options].join(';')
  const form = forms.get(key)
  if (form) {
    if (form.calls++ < COMPARED_CALLS) compare(form, given)
    return form.names
  }
  if (forms.size >= MAX_KINDS) return undefined
  const names = { filters, equalities, relations, options, varying: { filters: [], data: false } }
  forms.set(key, { first: given, calls: 1, names })
  return names
}

/** Fills in `orm.arguments`, if the request calls this method of this model more than once. */
export function noteArguments(
  request: LiveRequest,
  orm: OrmCall,
  raw: unknown,
  read: (raw: unknown) => Given,
): void {
  let methods = methodsOf.get(request)
  if (!methods) methodsOf.set(request, (methods = new Map()))
  const name = `${orm.model}.${orm.method}`
  const method = methods.get(name)
  if (!method) {
    if (methods.size < MAX_KINDS) methods.set(name, { unread: { orm, raw } })
    return
  }
  const { unread } = method
  method.unread = undefined
  method.forms ??= new Map()
  if (unread) unread.orm.arguments = namesOf(method.forms, read(unread.raw))
  orm.arguments = namesOf(method.forms, read(raw))
}
