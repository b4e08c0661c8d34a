/** Postgres lists the connections of each client under its name. */
export const urlFor = (name) => `${process.env.FACTORIES_URL}?application_name=factories-${name}`

/** pg would close an idle connection before it is counted. */
export const lasting = (name) => ({ connectionString: urlFor(name), idleTimeoutMillis: 0 })
