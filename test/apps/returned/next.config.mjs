import { withCheckup } from 'next-checkup/config'

export default withCheckup({
  serverExternalPackages: ['knex'],
  experimental: { cpus: 1, useCache: true },
})
