/** A copy of the text. In V8 a substring keeps the whole string alive, be that 10 MB of SQL. */
export function detach(text: string): string {
  return [text.slice(0, 1), text.slice(1)].join('')
}
