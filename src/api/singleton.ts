export function singleton<T>(_key: string, create: () => T): T {
  return create()
}
