// Earlier releases printed parts of a subject that are now hidden, and baselines hold those subjects.
import { MASK } from '../quoting/spans.js'
import { parseStatement } from '../sql/statement.js'

const URL_SHAPE = /\bhttps?:\/\//

/** Whether hiding more of `earlier` gives `subject`. */
export function isEarlierFormOf(earlier: string, subject: string): boolean {
  if (subject.includes(MASK)) return fitsAround(earlier, subject.split(MASK))
  if (URL_SHAPE.test(subject)) {
    const [was, now] = [partsOf(earlier), partsOf(subject)]
    const fits = (part: string, at: number): boolean =>
      part === was[at] || (part === '*' && was[at] !== ':id')
    return was.length === now.length && now.every(fits)
  }
  return (['postgres', 'mysql', 'sqlite'] as const).some(
    (dialect) => parseStatement(earlier, dialect).shape.text === subject,
  )
}

function partsOf(shape: string): string[] {
  const [scheme = '', , host = '', ...path] = shape.replace('?', '/?').split('/')
  return [scheme, ...host.split('.'), '/', ...path]
}

function fitsAround(text: string, [first = '', ...rest]: string[]): boolean {
  const last = rest.pop() ?? ''
  let at = first.length
  for (const part of rest) {
    const found = text.indexOf(part, at)
    if (found < 0) return false
    at = found + part.length
  }
  return text.startsWith(first) && text.endsWith(last) && at <= text.length - last.length
}
