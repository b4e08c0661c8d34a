/** The fix, with the user's own class or factory. The file keeps two pools from sharing one key. */
export function singletonCall(name: string, file = 'app'): string {
  const key = `${file.replace(/\.\w+$/, '')}:${name}`
  return `singleton('${key}', () => ${/^[A-Z]/.test(name) ? 'new ' : ''}${name}(…))`
}
