/** A test sends this header, to find its own request in the journal. */
export const TAG_HEADER = 'x-next-checkup-tag'

/** Only what `next-checkup/testing` generates is taken, so no other header text is ever stored. */
export function tagOf(header: unknown): string | undefined {
  return typeof header === 'string' && /^checkup-[\da-f]{24}$/.test(header) ? header : undefined
}
