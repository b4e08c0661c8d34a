import { measureCall } from 'next-checkup/testing'

const { default: Database } = await import(process.argv[2])
let logged = 0
const database = new Database(':memory:', { verbose: () => logged++ })
database.exec("CREATE TABLE users (id int, name text); INSERT INTO users VALUES (1, 'a'), (2, 'b')")
const byId = database.prepare("SELECT name FROM users WHERE id = ? AND name <> 'hunter2'")

async function each(ids) {
  const found = []
  for await (const id of ids) found.push(...byId.all(id))
  return found
}

const atOnce = (ids) =>
  database.prepare(`SELECT name FROM users WHERE id IN (${ids.map(() => '?')})`).all(ids)

logged = 0
const ids = [1, 2, 3, 4, 5, 6]
const calls = await Promise.all([
  measureCall(() => each(ids)),
  measureCall(() => each(ids.slice(0, 3))),
  measureCall(() => atOnce(ids)),
])
const seen = logged
const error = await measureCall(() => database.exec('SELECT nothing')).catch(({ code }) => code)
console.log(JSON.stringify({ calls, seen, error }))
