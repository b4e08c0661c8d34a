const MAX_OPEN_SPANS = 32

/** The time that a set of intervals covers, overlap counted once. Add them as they end. */
export class Coverage {
  total = 0
  /** Disjoint spans in order, as start and end. */
  private readonly spans: number[] = []

  add(from: number, to: number): void {
    const { spans } = this
    let start = from
    let end = to
    while (spans.length > 0 && spans.at(-1)! >= start) {
      const lastEnd = spans.pop()!
      const lastStart = spans.pop()!
      this.total -= lastEnd - lastStart
      start = Math.min(start, lastStart)
      end = Math.max(end, lastEnd)
    }
    spans.push(start, end)
    this.total += end - start

    if (spans.length > MAX_OPEN_SPANS * 2) {
      // Slide the oldest span up against the next, and merge them. The total stays exact.
      const [oldestStart, oldestEnd] = spans.splice(0, 2)
      spans[0]! -= oldestEnd! - oldestStart!
    }
  }
}
