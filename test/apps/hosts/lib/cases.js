import { setTimeout as sleep } from 'node:timers/promises'
import { after } from 'next/server'
import { loop, pool } from './db.js'

const hang = () => fetch(`${process.env.UPSTREAM}/hang`).catch(() => {})

/** What a handler can do, by the name that a request gives it. */
const CASES = {
  loop: () => loop(),
  fetch: () => void hang(),
  query: () => void pool.query('SELECT pg_sleep(100)').catch(() => {}),
  unawaitedLoop: () => void loop(),
  fetchAfter: () => after(() => void hang()),
  endless: () => void loop(Infinity),
  after: () => after(() => sleep(200).then(() => loop(3))),
  waitUntil: () => globalThis[Symbol.for('@vercel/request-context')].get().waitUntil(loop(3)),
  outlive() {
    setImmediate(() => process.emit('client-leaves'))
    return new Promise(() => {})
  },
}

export async function run(url) {
  for (const name of new URL(url, 'http://app.test').searchParams.keys()) await CASES[name]?.()
}
