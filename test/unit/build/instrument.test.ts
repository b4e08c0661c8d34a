import { runInNewContext } from 'node:vm'
import { expect, test } from 'vitest'
import { instrument } from '../../../src/build/instrument.js'
import { findConstructions } from '../../../src/analysis/constructions.js'
import { parse } from '../../../src/analysis/syntax/parse.js'
import { constructionHint } from '../../../src/analysis/clients.js'

const found = (code: string, listed: string[] = []) =>
  findConstructions(parse('a.ts', code).program, code, listed).map(
    ({ name, intent }) => `${name} ${intent}`,
  )

const PG = "import { Pool } from 'pg'\n"

test.each([
  ['export const a = new Cache()', 'Cache once'],
  ['export default new Cache<string>() as Store', 'Cache once'],
  ['class A { static one = new A() }', 'A once'],
  ['class A { static get() { return (this.one ??= new A()) } }', 'A once'],
  ['class A { static getInstance() { if (!A.one) { A.one = new A() } return A.one } }', 'A once'],
  ['let a; export function get() { if (a) return a; a = new A(); return a }', 'A once'],
  ['let a; export const get = () => a || (a = new A())', 'A once'],
  ['export function get() { const g = globalThis as any; return (g.a ??= new A()) }', 'A once'],
  ['const KEY = Symbol(); export const get = () => (globalThis[KEY] ??= new A())', 'A once'],
  ['export const a = (() => new A())()', 'A once'],
  [
    'let a; export async function get() { if (!a) { const b = new A(); await b.open(); a = b } return a }',
    'A racy',
  ],
  [
    "import { createHighlighter as make } from 'shiki'; let h; export async function get() { return (h ??= await make()) }",
    'createHighlighter racy',
  ],
  [
    "import { createHighlighter } from 'shiki'; let h; export async function get() { h ??= createHighlighter(); return await h }",
    'createHighlighter once',
  ],
  [
    "import { PrismaClient } from '../generated/client'; const make = () => new PrismaClient().$extends(x); export const db = globalThis.db ?? make()",
    'PrismaClient once',
  ],
  ["import sql from 'postgres'; export const db = drizzle(sql(url))", 'postgres once'],
  [
    "import * as mysql from 'mysql2/promise'; export const db = mysql.createPool(url)",
    'createPool once',
  ],
  ["const { createClient: make } = require('redis'); module.exports = make()", 'createClient once'],
  ["import IORedis from 'ioredis'; export const get = () => new IORedis()", 'Redis call'],
  [
    "import { MongoClient } from 'mongodb'; export const client = MongoClient.connect(url)",
    'MongoClient once',
  ],
  [
    "import pg from 'pg'; const { Pool: P } = pg; export function GET() { const pool = new P() }",
    'Pool call',
  ],
  [`${PG}class Repo { pool = new Pool() }`, 'Pool call'],
  [`${PG}const all = {}; export const get = (id) => (all[id] ??= new Pool())`, 'Pool keyed'],
  [
    `${PG}const all = new Map(); export function get(id) { const p = new Pool(); all.set(id, p) }`,
    'Pool keyed',
  ],
  [
    `${PG}import { singleton } from 'next-checkup'; singleton('a', () => new Pool())`,
    'Pool shared',
  ],
])('counts %s', (code, expected) => {
  expect(found(code)).toEqual([expected])
  expect(code).toMatch(constructionHint())
})

test.each([
  'const a = new Map(), b = new URL(x), c = new Intl.NumberFormat(), d = new NotFoundError()',
  'const user = new mongoose.Schema({}); const bytes = new Uint8Array(8)',
  'const all = [new Point(1), new Point(2)]; register(new Plugin())',
  'export function GET() { const cart = new Cart(); return cart }',
  'export function f() { let a; if (!a) a = new A() }',
  'class A { get b() { return (this.c ??= new B()) } }',
  'let current; export function reset() { current = new Session() }',
  "import { createClient } from '@supabase/ssr'; export const a = createClient()",
  `${PG}export function f(Pool) { return new Pool() }`,
])('leaves alone %s', (code) => {
  expect(found(code)).toEqual([])
})

test('counts listed names under an alias', () => {
  const code = "import { createMailer as make } from './mail'; export const a = make()"
  expect(found(code, ['createMailer'])).toEqual(['createMailer once'])
  expect(code).toMatch(constructionHint(['createMailer']))
})

test('the changed module runs alike with no agent, and keeps its lines and directives', () => {
  const text = `'use strict' // é 😀\nclass A { n = 7 }\nconst b = 1\nconst a = new A()\nresult = a.n + b // end`
  const { code } = instrument({ text, file: 'a.js' })!
  const context: any = { result: 0 }
  runInNewContext(code, context)
  expect(context.result).toBe(8)
  expect(code.split('\n').slice(0, 3)).toEqual(text.split('\n').slice(0, 3))
  expect(code).toContain('"line":4,"column":11')
})

test.each([
  'const a = new A(',
  "'use client'\nconst a = new A()",
  'const a = /* @__PURE__ */ new A()',
])('passes through %j', (text) => expect(instrument({ text, file: 'a.js' })).toBeUndefined())
