/** Longer text is sampled, so that a 10 MB value costs as much as an 8 KB one. */
export const MAX_HASHED_LENGTH = 8192

const TWO_TO_32 = 0x1_0000_0000

/**
 * The position to read after `index`, to read about `samples` of `length` positions: a run at
 * each end, where ids and timestamps tend to be, and even steps between them.
 */
export function nextSample(index: number, length: number, samples: number): number {
  const edge = samples >> 2
  if (length <= samples || index < edge || index >= length - edge - 1) return index + 1
  return Math.min(index + Math.ceil((2 * length) / samples), length - edge - 1)
}

/** A running 53-bit hash. With 32 bits, two of 100,000 queries would likely pass for duplicates. */
export class Hash {
  private low = 0
  private high = 0

  constructor() {
    this.reset()
  }

  reset(): this {
    this.low = 0x1b873593
    this.high = 0x2545f491
    return this
  }

  /** Adds a 32-bit integer. */
  add(word: number): this {
    const low = Math.imul(this.low ^ word, 0x9e3779b1)
    const high = Math.imul(this.high ^ word, 0x85ebca77)
    this.low = low ^ (low >>> 15)
    this.high = ((high ^ (high >>> 13)) + low) | 0
    return this
  }

  /** Adds the result of another hash. */
  addDigest(digest: number): this {
    return this.add(digest | 0).add((digest / TWO_TO_32) | 0)
  }

  addText(text: string, samples = MAX_HASHED_LENGTH): this {
    const { length } = text
    for (let index = 0; index < length; index = nextSample(index, length, samples)) {
      this.add(text.charCodeAt(index))
    }
    return this.add(length)
  }

  /** Never 0, which stands for "no value". */
  digest(): number {
    return (this.high >>> 11) * TWO_TO_32 + (this.low >>> 0) || 1
  }
}
