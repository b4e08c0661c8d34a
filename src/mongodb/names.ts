// A document's keys may be data, and `members.ada` looks like `address.city`. So beyond a field's
// first name, only what a schema declares or a list knows is shown.
import { isKnownWord } from '../urls/words.js'

const MAX_NAME_LENGTH = 48
const MAX_PATH_LENGTH = 200
const ONLY_NAMES = /^[\w.$[\]-]+$/
/** Usual in fields, and not in the URLs that the common list was made for. */
const FIELD_WORDS =
  /^(at|is|of|created|updated|deleted|published|active|enabled|verified|amount|quantity|date|start|end|first|last|kind|title|parent|ref|street|zip|postal|coordinates)$/

/** How many of a path's names, from the first, the model's schema declares. */
export type Declared = (names: string[]) => number

function isKnown(name: string): boolean {
  const words = name.replace(/^_+/, '').split(/_|(?<=[a-z])(?=[A-Z\d])/)
  // A number alone is an index or an id.
  if (!/^[a-z]/i.test(words[0]!)) return false
  return words.every(
    (word) => FIELD_WORDS.test(word.toLowerCase()) || isKnownWord(word.toLowerCase()),
  )
}

/** Ids and tokens have digits, or capitals all over. */
function isWordy(name: string): boolean {
  if (name.length > MAX_NAME_LENGTH || !/^[A-Za-z_]+$/.test(name)) return false
  return name.replace(/[^A-Z]/g, '').length <= Math.max(3, name.length / 4)
}

/** A field's path, with one `*` for all from the first name on that may be data. */
export function shownPath(path: string, declared?: Declared): string {
  if (path === '_id') return path
  const names = path.slice(0, MAX_PATH_LENGTH).split('.')
  let shown = declared?.(names) ?? 0
  if (shown === 0 && ONLY_NAMES.test(path)) {
    shown = names.findIndex((name, at) => !((at === 0 && isWordy(name)) || isKnown(name)))
    if (shown < 0) return names.join('.')
  } else if (shown === 0) {
    // An e-mail address has dots of its own, so even the first name may be a part of it.
    shown = names.length > 1 && isKnown(names[0]!) ? 1 : 0
  }
  return [...names.slice(0, shown), ...(shown < names.length ? ['*'] : [])].join('.')
}

/** A collection's name, without the id of a tenant or the date that it may end in. */
export function shownCollection(name: unknown): string {
  if (typeof name !== 'string') return 'db'
  if (isWordy(name)) return name
  const parts = name.slice(0, MAX_PATH_LENGTH).split(/(?=[_.-])/)
  const test = ONLY_NAMES.test(name) ? (word: string) => isWordy(word) || isKnown(word) : isKnown
  const hidden = parts.findIndex((part) => !test(part.replace(/^[_.-]/, '')))
  if (hidden < 0) return parts.join('')
  return `${parts.slice(0, hidden).join('')}${hidden > 0 ? parts[hidden]![0] : ''}*`
}
