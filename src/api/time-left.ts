export function timeLeft(): number {
  return Infinity
}
