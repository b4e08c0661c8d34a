import { connect } from './client.js'

const supabase = connect()
const SECRET = 'hunter2'

const makerOf = (id) => supabase.from('makers').select('name').eq('id', id).single()

export async function mapped() {
  const { data: items } = await supabase.from('items').select('*').order('id')
  const makers = await Promise.all(items.map((item) => makerOf(item.maker_id)))
  return makers.map(({ data }) => data.name)
}

export async function listed() {
  const { data: items } = await supabase.from('items').select('*').order('id')
  const ids = items.map((item) => item.maker_id)
  const { data: makers } = await supabase.from('makers').select('id, name').in('id', ids)
  return ids.map((id) => makers.find((maker) => maker.id === id).name)
}

export async function embedded() {
  const { data: items } = await supabase.from('items').select('*, makers(name)').order('id')
  return items.map((item) => item.makers.name)
}

export async function filtered(ids) {
  for (const id of ids) {
    await supabase
      .from('items')
      .select('id, makers!inner(name)')
      .eq('id', id)
      .neq('makers.name', SECRET)
      .is(`extra->>${SECRET}`, null)
      .or(`name.ilike.%${SECRET}%,name.not.in.(${SECRET},"a,b")`)
      .throwOnError()
  }
}

const COUNT = { count: 'exact', head: true }

export async function counted() {
  const { data: makers } = await supabase.from('makers').select('id').order('id')
  const counts = []
  for (const { id } of makers)
    counts.push((await supabase.from('items').select('*', COUNT).eq('maker_id', id)).count)
  return counts
}

export async function countedTogether() {
  const { data: makers } = await supabase.from('makers').select('id, items(count)').order('id')
  return makers.map(({ items }) => items[0].count)
}

const noteOf = (id) => ({ id, body: { [SECRET]: SECRET } })

export async function upserted(ids) {
  for (const id of ids) await supabase.from('notes').upsert(noteOf(id)).throwOnError()
}

export async function upsertedTogether(ids) {
  await supabase.from('notes').upsert(ids.map(noteOf)).throwOnError()
}

export async function called(ids) {
  for (const n of ids) await supabase.rpc('twice', { n, word: SECRET }).throwOnError()
}

export async function repeated() {
  for (let turn = 0; turn < 3; turn++) await makerOf(101)
}

export async function cached() {
  const caching = connect({ fetch: (url, init) => fetch(url, { ...init, cache: 'force-cache' }) })
  return (await caching.from('makers').select('name').order('id')).data.length
}

export async function uncached() {
  return (await fetch(`${process.env.SUPABASE_URL}/rest/v1/makers?select=name&id=eq.101`)).json()
}

export async function walked(ids) {
  const items = () => supabase.from('items').select('id').order('id').throwOnError()
  for (const id of ids) await items().range(id, id)
  for (const id of ids) await items().gt('id', id).limit(2)
  for (const id of ids) await items().in('id', [id, id + 1])
  for (const id of ids) await supabase.from('notes').upsert([noteOf(id), noteOf(id + 10)])
}

export async function services() {
  await supabase.auth.getUser(SECRET)
  await supabase.storage.from('files').download('rest/v1/items')
  await supabase.functions.invoke('greet', { body: { name: SECRET } })
  await fetch(`${process.env.SUPABASE_URL}/shop/rest/v1/items?id=1`, {
    headers: { apikey: SECRET },
  })
}

export async function answers() {
  const large = await supabase.from('large').select('*')
  const { data: csv } = await supabase.from('makers').select('*').order('id').csv()
  const { error, status } = await supabase.from('makers').select('missing')
  return { rows: large.data.length, last: large.data.at(-1), csv, error, status }
}
