import { ignore, singleton, timeLeft } from 'next-checkup'

export async function work() {
  const visits = singleton('visits', () => ({ count: 0 }))
  // An ORM's query is a thenable that runs when it is awaited.
  // oxlint-disable-next-line unicorn/no-thenable
  const ignored = await ignore(() => ({ then: (resolve) => resolve('lazily') }))
  return { visits: ++visits.count, ignored, hasTime: timeLeft() > 0 }
}
