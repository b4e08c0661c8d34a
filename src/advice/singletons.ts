// In words, because no quoted call is right for every construction: it may be a factory or be
// awaited, two in one file need two keys, and a callback loses the narrowing around it.

export const SINGLETON = 'singleton() from next-checkup, under a key that nothing else uses'

/** The sentence that ends a fix in a TypeScript file. */
export function narrowingNote(file = ''): string {
  return /\.[cm]?tsx?$/.test(file)
    ? ' If it reads a value that was checked above it, such as an environment variable, copy that into a const first: TypeScript forgets the check inside a callback.'
    : ''
}

/** For a client that is made in each request. One made from a user's credentials must not be shared. */
export function perRequestAdvice(file: string | undefined): string {
  return `close it before the request ends. Or, if nothing in it depends on the request, make and connect it once, in ${SINGLETON}.${narrowingNote(file)}`
}
