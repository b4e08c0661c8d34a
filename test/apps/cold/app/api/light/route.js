export const GET = () => new Response('light')
