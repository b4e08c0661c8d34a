export const revalidate = 300 // dynamic

export const GET = () => new Response()
export const POST = () => new Response()
