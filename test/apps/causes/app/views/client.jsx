'use client'
import { useEffect, useState } from 'react'
import {
  echo,
  listAll,
  listCustomers,
  listOrders,
  listRegions,
  listTeams,
  touch,
} from './actions.js'

const SIX = [1, 2, 3, 4, 5, 6]
const text = (response) => response.text()
// Written so that only `Row` spells the route out.
const get = (rest) => fetch(['/views', 'api', rest].join('/')).then(text)

/** Shows its mark once every run of its effect has ended. */
function Loads({ load }) {
  const [running, setRunning] = useState()
  useEffect(() => {
    setRunning((count = 0) => count + 1)
    load().then(() => setRunning((count) => count - 1))
  }, [])
  return running === 0 ? <p data-done>Done</p> : <p>Loading</p>
}

function Row({ id }) {
  return <Loads load={() => fetch(`/views/api/${id}`).then(text)} />
}

export const Rows = ({ ids }) => ids.map((id) => <Row key={id} id={id} />)

export const Batch = ({ ids }) => <Loads load={() => get(`batch?ids=${ids}`)} />

export const Queue = () => (
  <Loads load={() => Promise.all([listOrders(), listCustomers(), listTeams(), listRegions()])} />
)

export const OneAction = () => <Loads load={() => listAll()} />

export function Clicks() {
  const [done, setDone] = useState([])
  return (
    <>
      <Loads load={async () => {}} />
      {[listOrders, listCustomers, listTeams].map((list, index) => (
        <button key={index} onClick={() => list().then(() => setDone([...done, index]))}>
          {done.includes(index) ? <span data-done>Done</span> : 'List'}
        </button>
      ))}
    </>
  )
}

/** All at once, so that no pause is what keeps a rule quiet. */
function lookAlikes() {
  return Promise.all([
    ...SIX.map((length) => get(`search?q=${'hunter2'.slice(0, length + 1)}`)),
    ...SIX.map((at) => get(`feed?at=${at}`)),
    ...SIX.map(() => get(`status?fresh=${Math.random()}`)),
    ...SIX.map((id) => get(`${id}?picture`)),
    ...[1, 2, 3].map((id) => touch(id)),
    ...[1, 2, 3].map((id) => echo(id)),
    ...[listOrders, listTeams].map((list) => list()),
  ])
}

export const LookAlikes = () => <Loads load={lookAlikes} />
