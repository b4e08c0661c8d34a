/** Says it once, though Next.js evaluates the config several times, in several processes. */
export function complain(problem: string): void {
  const said = process.env.__NEXT_CHECKUP_SAID ?? ''
  if (said.includes(problem)) return
  process.env.__NEXT_CHECKUP_SAID = said + problem
  console.warn(` ⚠ next-checkup: withCheckup: ${problem}`)
}
