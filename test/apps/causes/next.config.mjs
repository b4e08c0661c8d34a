import { withCheckup } from 'next-checkup/config'

export default withCheckup({ serverExternalPackages: ['knex'] })
