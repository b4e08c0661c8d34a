import { poolOf } from './clients'

async function open() {
  return await poolOf('fine', 20).connect()
}

export const clients = await Promise.all([open(), open()])
