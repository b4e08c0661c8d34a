'use client'
import { useState } from 'react'
import { store } from '../lib/store.js'

export function Counter() {
  const [count, setCount] = useState(store.start)
  return <button onClick={() => setCount(count + 1)}>{count}</button>
}
