export const MASK = '•••'

/** From a position up to, and without, another. */
export type Span = [start: number, end: number]

/** Puts a mask in the place of each span. Line breaks and indentation stay, so no line moves. */
export function withMasks(text: string, spans: Span[]): string {
  const merged: Span[] = []
  for (const [start, end] of spans.toSorted((a, b) => a[0] - b[0])) {
    const last = merged.at(-1)
    if (last && start <= last[1]) last[1] = Math.max(last[1], end)
    else if (end > start) merged.push([start, end])
  }
  let masked = ''
  let at = 0
  for (const [start, end] of merged) {
    masked += text.slice(at, start) + text.slice(start, end).replace(/\S.*/g, MASK)
    at = end
  }
  return masked + text.slice(at)
}
