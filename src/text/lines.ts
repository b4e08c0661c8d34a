/** Returns what turns an offset into `text` into a 1-based line and column. */
export function positionsIn(text: string): (offset: number) => { line: number; column: number } {
  const starts = [
    0,
    ...Array.from(text.matchAll(/\r\n|[\n\r]/g), (end) => end.index + end[0].length),
  ]
  return (offset) => {
    const index = starts.findLastIndex((start) => start <= offset)
    return { line: index + 1, column: offset - starts[index]! + 1 }
  }
}

export function lineAt(text: string, offset: number): number {
  return positionsIn(text)(offset).line
}
