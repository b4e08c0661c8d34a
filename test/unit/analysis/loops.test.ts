import { expect, test } from 'vitest'
import { boundsOf } from '../../../src/analysis/loops/elements.js'
import { outlineSource } from '../../../src/analysis/loops/outline.js'
import { innermost, pointOf } from '../../../src/model/outline.js'

/** The loop that a frame at `^` lies in. */
function loopAt(marked: string) {
  const { marks } = outlineSource('a.tsx', marked.replace('^', ''))!
  const lines = marked.slice(0, marked.indexOf('^')).split('\n')
  const point = pointOf({ line: lines.length, column: lines.at(-1)!.length + 1 })
  return innermost(marks, point)?.loop
}

function kindAt(marked: string) {
  const loop = loopAt(marked)
  return loop && (loop.isWeak ? 'weak' : loop.isGeneric ? 'generic' : loop.isWalk ? 'walk' : 'loop')
}

test.each([
  ['for (const row of rows) ^await load(row)', 'loop'],
  ['for (const key in rows) await ^load(rows[key] as Row)', 'loop'],
  ['while (queue.length) await ^load(queue.shift())', 'loop'],
  ['rows.map((row) => ^<Row row={row} />)', 'loop'],
  ['rows?.^map(load)', 'loop'],
  ['await pMap(rows, (row) => ^load(row), { concurrency: 2 })', 'loop'],
  ['const all = rows.map((row) => load(row))\n^await Promise.all(all)', 'loop'],
  ['const each = (work) => async () => { for (const id of ids) await ^work(id) }', 'loop'],
  ['async function each(rows, work) { for (const row of rows) await ^work(row) }', 'generic'],
  ['for (const e of events) switch (e.type) { case 1: { await ^load(e); break } }', 'loop'],
  ['while (i < n) switch (kind) { case 1: { await ^load(i++); break } }', 'loop'],
  ['for (const attempt of quizAttempts) await ^load(attempt.id)', 'loop'],
  ['for (let i = 0; i < attempts.length; i++) await ^load(attempts[i])', 'loop'],
  ['for (const id of ids) { const a = await ^load(id); if (!a) continue; use(a); break }', 'loop'],
  ['function f() { for (; i < a.length; i++) { if (!^load(a[i])) continue; return i } }', 'loop'],
  ['for (const id of ids) try { if (!^load(id)) continue; break } catch {}', 'loop'],
  ['while ((attempt = loginAttempts.pop())) await ^load(attempt)', 'loop'],
  ['for (const order of orders) ^await order.customer', 'loop'],
  ['for (const host of hosts) try { await ^load(host); break } catch { continue }', undefined],
  ['for (; i < delays.length; i++) try { await ^load(id); break } catch {}', undefined],
  ['while (id) id = (await ^load(id)).parentId', 'walk'],
  ['while (queue.length) queue.push(...(await ^childrenOf(queue.shift())))', 'walk'],
  ['for (const host of hosts) try { await ^load(host); break } catch {}', undefined],
  ['for (const chunk of chunks) await ^load(chunk)', 'weak'],
  ['for (const row of rows) await ^loadSettings()', 'weak'],
  ['for (const row of await ^load()) print(row)', undefined],
  ['(await ^load()).map((row) => row.id)', undefined],
  ['for (let attempt = 0; attempt < 3; attempt++) await ^load(id, attempt)', undefined],
  ['async function f() { while (true) try { return await ^load(id) } catch {} }', undefined],
  ['for (const step of steps) await ^step(request)', undefined],
  ['^await Promise.all([load(1), load(2)])', undefined],
])('%s: %s', (marked, kind) => {
  expect(kindAt(marked)).toBe(kind)
})

test("a loop's key survives a move, and differs from its twin's", () => {
  const loop = 'for (const row of rows) await load(row)\n'
  const marked = loop.replace('load', '^load')
  const keyAt = (body: string) => loopAt(`async function list() {\n${body}}`)!.key
  expect(keyAt(`\n\nprepare()\n${marked}`)).toBe(keyAt(marked))
  expect(keyAt(loop + marked)).not.toBe(keyAt(marked + loop))
})

test('an outline holds no literal of the source, and a broken file has none', () => {
  const text = `const o = { 'a secret': async () => { for (const x of ['a secret']) await f(x) } }`
  expect(JSON.stringify(outlineSource('a.js', text))).not.toContain('secret')
  expect(outlineSource('a.js', 'for (')).toBeUndefined()
})

test.each([
  ['const Page = () => <><Stat /><Stat /><Stat /></>', 3],
  ['const Tile = () => <Box><Stat /></Box>; const Page = () => <><Tile /><Tile /></>', 2],
  ['const Top = () => <><Stat /><Stat /></>; const Page = () => <><Top /><Stat /></>', 3],
  [
    'const Tile = () => <><Stat /><Stat /></>; const Page = () => all.map(() => <Tile />)',
    undefined,
  ],
  ['const Page = () => <List row={() => <><Stat /><Stat /></>} />', undefined],
  ['const Tree = () => <><Stat /><Stat /><Tree /></>', undefined],
])('the most that %s renders a Stat', (text, bound) => {
  expect(boundsOf(outlineSource('a.jsx', text)!.elements).get('Stat')).toBe(bound)
})

test.each([
  ['for (const id of ids) await ^post({ id })', undefined],
  ['for (let i = 0; i < n; i++) await ^post({ id: i })', undefined],
  ['for (let i = 0; i < 50; i++) c = (await ^post({ c })).next', true],
  ['for (let i = 0; i < 7; i++) if ((await ^post({ id: id(i) })).ok) break', true],
  ['for (let i = 0; i < all.length; i += 10) await ^post({ id: i, some: all.slice(i) })', true],
  ['while (!done) done = await ^post({ at: at++ })', true],
])('whether %s goes through no items', (marked, isOpenEnded) => {
  expect(loopAt(marked)!.isOpenEnded).toBe(isOpenEnded)
})
