'use client'
import { useEffect, useState } from 'react'

export function Buyers({ ids }: { ids: number[] }) {
  const [isDone, setDone] = useState(false)
  const key = ids.join()
  useEffect(() => {
    const load = (id: string) => fetch(`/api/buyers/${id}`).then((answer) => answer.json())
    void Promise.all(key.split(',').map(load)).then(() => setDone(true))
  }, [key])
  return <p>{isDone ? 'Loaded' : 'Loading'}</p>
}
