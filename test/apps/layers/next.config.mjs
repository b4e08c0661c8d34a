import { withCheckup } from 'next-checkup/config'

export default withCheckup({
  rewrites: async () =>
    process.env.HTTP_API
      ? [{ source: '/rewritten/:path*', destination: `${process.env.HTTP_API}/:path*` }]
      : [],
})
