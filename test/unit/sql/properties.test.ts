import fc from 'fast-check'
import { expect, test } from 'vitest'
import type { Dialect } from '../../../src/model/statement.js'
import { parseStatement } from '../../../src/sql/statement.js'

const RUNS = { seed: 20_261_220, numRuns: 2000 }
const dialects = fc.constantFrom<Dialect>('postgres', 'mysql', 'sqlite', 'other')

const PIECES = [
  ...`' '' " \` \\ $ $$ $a$ $1 ? : :: @ # -- /* */ * / - + . , ; ( ) [ ] = < > … é 0 12 e E x ab`.split(
    ' ',
  ),
  ...'select from where in values with as case when end limit insert true null escape'
    .split(' ')
    .map((word) => ` ${word} `),
  ' ',
  '\n',
  '\r',
]
const noise = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 30, size: 'max' })
  .map((pieces) => pieces.join(''))
const anyText = fc.oneof({ arbitrary: noise, weight: 5 }, fc.string({ unit: 'binary' }))

const shortNoise = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 4 })
  .map((pieces) => pieces.join(''))
const secretText = fc
  .tuple(shortNoise, shortNoise)
  .map(([before, after]) => `${before} SECRET ${after}`)

/** A literal or a comment with a secret in it, escaped as the dialect wants. */
function secrets(dialect: Dialect) {
  const escape = (text: string) => (dialect === 'mysql' ? text.replaceAll('\\', '\\\\') : text)
  const forms: ((text: string) => string)[] = [
    (text) => `'${escape(text).replaceAll("'", "''")}'`,
    (text) => `1 /* ${text.replaceAll('*', '')} */`,
    (text) => `1 -- ${text.replace(/[\r\n]/g, '')}\n`,
    () => '-7.654321e7',
  ]
  if (dialect === 'postgres') {
    forms.push((text) => `$tag$${text}$tag$`)
    forms.push((text) => `E'${text.replace(/['\\]/g, '\\$&')}'`)
  }
  if (dialect === 'mysql') forms.push((text) => `"${text.replace(/["\\]/g, '\\$&')}"`)
  return fc.tuple(fc.constantFrom(...forms), secretText).map(([form, text]) => form(text))
}

const statements = dialects.chain((dialect) =>
  fc.array(secrets(dialect), { minLength: 1, maxLength: 4 }).map((values) => ({
    dialect,
    sql: `select a from t where b = ${values.join(' and c = ')}`,
  })),
)

function expectNoSecret(sql: string, dialect: Dialect) {
  const statement = parseStatement(sql, dialect)
  const columns = statement.items([]).map(({ column }) => column)
  expect(JSON.stringify([statement.shape, columns])).not.toMatch(/SECR|654321/)
}

test('never throws', () => {
  const property = fc.property(anyText, dialects, fc.anything(), (sql, dialect, parameters) => {
    const statement = parseStatement(sql, dialect)
    expect(statement.fingerprint(parameters)).toEqual(statement.fingerprint(parameters))
    expect(statement.items(parameters)).toEqual(statement.items(parameters))
  })
  fc.assert(property, RUNS)
})

test('a second pass changes nothing', () => {
  const property = fc.property(anyText, dialects, (sql, dialect) => {
    const { text } = parseStatement(sql, dialect).shape
    expect(parseStatement(text, dialect).shape.text).toBe(text)
  })
  fc.assert(property, RUNS)
})

test('no literal or comment survives, or changes the key', () => {
  const property = fc.property(statements, ({ sql, dialect }) => {
    expectNoSecret(sql, dialect)
    const plain = sql.split(' and c = ').fill('0').join(' and c = ')
    expect(parseStatement(sql, dialect).shape.key).toBe(
      parseStatement(`select a from t where b = ${plain}`, dialect).shape.key,
    )
  })
  fc.assert(property, RUNS)
})

test('none survives in a statement that was cut short', () => {
  const property = fc.property(statements, fc.nat(), ({ sql, dialect }, cut) => {
    expectNoSecret(sql.slice(0, cut % sql.length), dialect)
  })
  fc.assert(property, RUNS)
})

test('none survives an apostrophe that nobody escaped', () => {
  const prose = fc.stringMatching(/^[a-z ,.()=-]{0,8}$/)
  const property = fc.property(prose, prose, dialects, (before, after, dialect) => {
    const value = `${before}'s SECRET ${after}`
    expectNoSecret(`select a from t where b = '${value}' and c = 'SECRET'`, dialect)
    expectNoSecret(`insert into t values ('${value}', 'SECRET', '${value}')`, dialect)
  })
  fc.assert(property, RUNS)
})
