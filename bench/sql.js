// The cost of reading SQL, as ratios within one run. Run `npm run build` first.
import { parseStatement } from '../dist/sql/statement.js'

const ROUNDS = 7
const ROUND_MS = 30

/** The least time that one call took, over several rounds. */
function measure(call) {
  let best = Infinity
  let calls = 1
  for (let round = 0; round < ROUNDS;) {
    const start = performance.now()
    for (let n = 0; n < calls; n++) call()
    const elapsed = performance.now() - start
    if (elapsed < ROUND_MS) {
      calls *= 2
    } else {
      best = Math.min(best, elapsed / calls)
      round++
    }
  }
  return best
}

const ratio = (time, base) => Number((time / base).toFixed(2))

let serial = 0
/** Parses text that the cache has not seen. Huge text is never cached, so it needs no copy. */
function parseNew(sql) {
  return parseStatement(sql.length > 1_000_000 ? sql : `/* ${serial++} */ ${sql}`, 'postgres')
}

const LOOKUP =
  'SELECT "public"."User"."id", "public"."User"."name" FROM "public"."User" WHERE "public"."User"."id" = $1 LIMIT $2 OFFSET $3'
const lookup = parseStatement(LOOKUP, 'postgres')

const statements = {
  'select list': (size) => `select ${'"t"."a", '.repeat(size / 9)}b from t`,
  'IN list': (size) => `select a from t where b in (${'1234567, '.repeat(size / 9)}0)`,
  'one string': (size) => `update t set a = '${'x'.repeat(size)}'`,
  'doubled quotes': (size) => `update t set a = '${"''".repeat(size / 2)}'`,
  'open brackets': (size) => `select ${'a = (   '.repeat(size / 8)}`,
  'open comments': (size) => `select ${'/* '.repeat(size / 3)}`,
}
const parameters = {
  'string parameter': (size) => 'x'.repeat(size),
  'Buffer parameter': (size) => Buffer.alloc(size),
  'array parameter': (size) => Array.from({ length: size / 10 }, (_, id) => ({ id })),
}

const growth = {}
function measureGrowth(name, make, run) {
  const [base, ten, hundred, huge] = [200, 2000, 20_000, 10_000_000].map((size) => {
    const input = make(size)
    return measure(() => run(input))
  })
  growth[name] = {
    '10x': ratio(ten, base),
    '100x': ratio(hundred, base),
    '50,000x (10 MB)': ratio(huge, base),
    '10 MB, in ms': ratio(huge, 1),
  }
}

const cached = measure(() => parseStatement(LOOKUP, 'postgres').fingerprint([serial++, 1, 0]))
const uncached = measure(() => parseNew(LOOKUP).fingerprint([serial++, 1, 0]))
for (const [name, make] of Object.entries(statements)) measureGrowth(name, make, parseNew)
for (const [name, make] of Object.entries(parameters)) {
  measureGrowth(name, make, (value) => lookup.fingerprint([value, 1, 0]))
}

console.log('Time against an input of 200 bytes')
console.table(growth)
console.log(
  `A new statement costs ${ratio(uncached, cached)} times a cached one (${ratio(cached, 0.001)} µs), fingerprint included.`,
)
