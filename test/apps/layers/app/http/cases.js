import { Readable } from 'node:stream'
import { setTimeout as pause } from 'node:timers/promises'
import { BatchGetItemCommand, paginateScan } from '@aws-sdk/client-dynamodb'
import axios from 'axios'
import got from 'got'
import { gql, request } from 'graphql-request'
import { agent, api, API, dynamo, itemOf, keyOf, products, SECRET, stripe } from './clients.js'

const post = async (path, sent) =>
  (await fetch(API + path, { method: 'POST', body: JSON.stringify(sent) })).json()

export async function viaAxios(ids) {
  const users = []
  for (const id of ids) {
    users.push((await axios.get(`${API}/users/${SECRET}${id}`, { proxy: false })).data)
  }
  return users
}

export async function viaInterceptor(ids) {
  const answers = await Promise.all(ids.map((id) => api.put('/stock', { sku: SECRET + id })))
  return answers.map(({ data }) => data)
}

export async function viaGot(ids) {
  const options = { agent: { http: agent }, searchParams: { key: SECRET } }
  return Promise.all(ids.map((id) => got(`${API}/orders/${id}`, options).json()))
}

export async function postedByGot(ids) {
  for (const id of ids) {
    await got.post(`${API}/messages`, { json: { to: `${SECRET}${id}@example.com` } })
  }
}

export async function viaStripe(ids) {
  for (const id of ids) {
    await stripe.customers.create({ email: `${SECRET}${id}@example.com` })
  }
}

export async function viaAws(ids) {
  const items = []
  for (const id of ids) {
    items.push((await itemOf(id)).Item)
  }
  return items
}

export async function awsBatch(ids) {
  const RequestItems = { [SECRET]: { Keys: ids.map(keyOf) } }
  return (await dynamo.send(new BatchGetItemCommand({ RequestItems }))).Responses[SECRET]
}

export async function posted(ids) {
  const rows = await products(ids.length)
  for (const product of rows) {
    const body = JSON.stringify({ productId: product.product_id })
    const response = await fetch(`${API}/stock`, { method: 'POST', body })
    product.stock = await response.json()
  }
  return rows
}

const USER = gql`
  query UserById($id: ID!) {
    user(id: $id) {
      name
    }
  }
`

export async function viaGraphql(ids) {
  await request(`${API}/graphql`, 'query Viewer { viewer { name } }')
  for (const id of ids) {
    await request(`${API}/graphql`, USER, { id: SECRET + id })
  }
}

export async function redirected(ids) {
  for (const id of ids) {
    await api.get(`/redirects/${id}`)
  }
}

async function isOn(flag) {
  const response = await fetch(`${API}/flags`, { cache: 'no-store' })
  return (await response.json())[flag]
}

export async function sameFetch() {
  return Promise.all([isOn('banner'), isOn('search'), isOn('ratings')])
}

export async function fetchedOnce() {
  const { banner, search, ratings } = await (await fetch(`${API}/flags`)).json()
  return [banner, search, ratings]
}

export async function samePrice() {
  await Promise.all([1, 2, 3].map(() => stripe.prices.retrieve('price_1')))
}

export async function lookAlikes(ids) {
  await stripe.prices.list().autoPagingToArray({ limit: 100 })
  for await (const page of paginateScan({ client: dynamo }, { TableName: SECRET })) void page
  for (const id of ids) await api.post('/import', { ids: [id, id + 100], position: id })
  for (const id of ids) await api.post(`/api/1/envelope/`, { event: id })
  for (const id of ids) await post('/v1/traces', { span: id })
  await got(`${API}/unavailable`, {
    retry: { calculateDelay: ({ attemptCount }) => (attemptCount < 6 ? 1 : 0) },
  }).catch(() => {})
  for (const _ of ids) {
    await api.get('/jobs/1')
    await pause(60)
  }
  // A long poll, and a cursor of no telling name.
  let state = 0
  while (state < 6) state = (await post('/changes', { state })).state
  let polls = 0
  do await api.get('/events')
  while (++polls < 4)
}

export async function outcomes() {
  const failure = ({ name, code, statusCode }) => ({ name, code, statusCode })
  return Promise.all([
    api.get('/unavailable').catch(failure),
    api.get('/hang-up').catch(failure),
    got(`${API}/hang-up`, { retry: { limit: 0 } }).catch(failure),
    stripe.accounts.retrieve('missing').catch(failure),
    api.post('/echo', Readable.from(['a', 'b'])).then(({ data }) => data),
    got.post(`${API}/echo`, { body: Buffer.from('é') }).json(),
  ])
}
