class Search {
  ready = new Promise((resolve) => setTimeout(resolve, 300))
}

let search
async function getSearch() {
  if (search) return search
  const created = new Search()
  await created.ready
  search = created
  return search
}

export async function GET() {
  return Response.json(Boolean(await getSearch()))
}
