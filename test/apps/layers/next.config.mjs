import { withCheckup } from 'next-checkup/config'

export default withCheckup({
  // knex cannot be bundled: it requires the driver of every dialect.
  serverExternalPackages: ['knex'],
  rewrites: async () =>
    process.env.HTTP_API
      ? [{ source: '/rewritten/:path*', destination: `${process.env.HTTP_API}/:path*` }]
      : [],
})
