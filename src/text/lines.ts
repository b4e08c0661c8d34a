/** Returns what turns an offset into `text` into a 1-based line and column. */
export function positionsIn(text: string): (offset: number) => { line: number; column: number } {
  const starts = [
    0,
    ...Array.from(text.matchAll(/\r\n|[\n\r]/g), (end) => end.index + end[0].length),
  ]
  return (offset) => {
    let index = 0
    for (let step = 1 << Math.floor(Math.log2(starts.length)); step > 0; step >>= 1) {
      if ((starts[index + step] ?? Infinity) <= offset) index += step
    }
    return { line: index + 1, column: offset - starts[index]! + 1 }
  }
}

export function lineAt(text: string, offset: number): number {
  return positionsIn(text)(offset).line
}
