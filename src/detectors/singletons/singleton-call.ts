/** The fix, with the user's own class or factory: `singleton('Pool', () => new Pool(…))`. */
export function singletonCall(name: string): string {
  return `singleton('${name}', () => ${/^[A-Z]/.test(name) ? 'new ' : ''}${name}(…))`
}
