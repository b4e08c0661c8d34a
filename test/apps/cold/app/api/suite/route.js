import suite from 'suite'

export const GET = () => Response.json(suite)
