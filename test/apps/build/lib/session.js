export async function getSession() {
  return JSON.parse(process.env.SESSION ?? 'null')
}
