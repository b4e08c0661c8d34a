export const maxDuration = 2

export async function GET(request) {
  await new Promise((resolve) => setTimeout(resolve, Number(request.headers.get('wait'))))
  return new Response('done')
}
