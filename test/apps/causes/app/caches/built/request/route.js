export const revalidate = 300

export function GET(request) {
  return Response.json(request.headers.get('host')) // dynamic
}
