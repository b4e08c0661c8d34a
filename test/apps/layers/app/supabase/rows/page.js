import { connect } from '../client.js'

export const dynamic = 'force-dynamic'

export default async function Page({ searchParams }) {
  const supabase = connect()
  const { data: items } = await supabase.from('items').select('*')
  for (const item of items) {
    const { data } = await supabase.from('makers').select('name').eq('id', item.maker_id).single()
    item.maker = data.name
  }
  if ((await searchParams).again) for (const _ of items) await supabase.from('notes').select('id')
  return items.map((item) => <p key={item.id}>{item.maker}</p>)
}
