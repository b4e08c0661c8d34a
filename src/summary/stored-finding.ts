import { SEVERITIES, type Finding } from '../model/finding.js'
import { idOf } from '../text/finding-id.js'
import { isObject } from '../validation/checks.js'

type Test = (value: unknown) => boolean

const isText: Test = (value) => typeof value === 'string'
const isNumber: Test = (value) => typeof value === 'number'
const isListOf =
  (isItem: Test): Test =>
  (value) =>
    Array.isArray(value) && value.every(isItem)

const isPlace: Test = (value) =>
  isObject(value) &&
  isText(value.file) &&
  Number.isInteger(value.line) &&
  (value.line as number) > 0 &&
  isNumber(value.column) &&
  (value.name === undefined || isText(value.name))

const OPTIONAL: { [Field in keyof Finding]?: Test } = {
  id: (value) => typeof value === 'string' && /^\w{1,64}$/.test(value),
  route: isText,
  method: isText,
  location: isPlace,
  loop: isPlace,
  callers: isListOf(isPlace),
  component: isText,
  operation: isText,
  package: isText,
  writtenOut: (value) => value === true,
  count: isNumber,
  saving: (value) => isObject(value) && Object.values(value).every(isNumber),
  subject: isText,
  abridged: isText,
  details: isListOf(isText),
  revision: isNumber,
  generation: isNumber,
  formerly: isText,
}

/**
 * A finding from a journal, if it is one. A damaged field that it can do without is left out, and
 * one of an earlier release gets its id.
 */
export function readFinding(value: unknown): Finding | undefined {
  if (!isObject(value) || ![value.rule, value.message, value.fix].every(isText)) return undefined
  if (!SEVERITIES.some((severity) => severity === value.severity)) return undefined
  for (const [field, isValid] of Object.entries(OPTIONAL)) {
    if (field in value && !isValid(value[field])) delete value[field]
  }
  const finding = value as unknown as Finding
  return 'id' in value ? finding : { ...finding, id: idOf(finding) }
}
