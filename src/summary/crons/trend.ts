const MIN_POINTS = 7
/** The slope must be this many of its standard errors above zero. */
const MIN_T = 4
/** And the line must rise by this share of the mean over the points' span. */
const MIN_GROWTH = 0.05
const HORIZON_MS = 365 * 86_400_000

/** When a least-squares line through `points`, oldest first, reaches `limit`, if they show a real rise. */
export function crossingOf(
  points: [at: number, value: number][],
  limit: number,
): number | undefined {
  const count = points.length
  if (count < MIN_POINTS) return undefined
  const sum = (pick: (at: number, value: number) => number): number =>
    points.reduce((total, [at, value]) => total + pick(at, value), 0)
  const meanAt = sum((at) => at) / count
  const mean = sum((_at, value) => value) / count
  const spread = sum((at) => (at - meanAt) ** 2)
  const slope = sum((at, value) => (at - meanAt) * (value - mean)) / spread
  const residual = sum((at, value) => (value - mean - slope * (at - meanAt)) ** 2)
  const standardError = Math.sqrt(residual / (count - 2) / spread)

  const [firstAt, lastAt] = [points[0]![0], points.at(-1)![0]]
  const isReal = slope > MIN_T * standardError && slope * (lastAt - firstAt) >= mean * MIN_GROWTH
  const crossing = meanAt + (limit - mean) / slope
  return isReal && crossing > lastAt && crossing < lastAt + HORIZON_MS ? crossing : undefined
}
