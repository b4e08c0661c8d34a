'use client'
export function Provider({ children }) {
  return <div>{children}</div>
}
