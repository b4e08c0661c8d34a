/** The start of the package's peer range. */
export const OLDEST_NEXT = '15.5'

/** Whether a version of Next.js, or all that a range in package.json allows, is older than that. */
export function isTooOld(version = ''): boolean {
  const [, sign, major, minor] = /^([\^~=]?)v?(\d+)(?:\.(\d+))?[\w.*+-]*$/.exec(version) ?? []
  if (major === undefined) return false
  const [oldestMajor = 0, oldestMinor = 0] = OLDEST_NEXT.split('.').map(Number)
  if (Number(major) !== oldestMajor) return Number(major) < oldestMajor
  return sign !== '^' && Number(minor) < oldestMinor
}
