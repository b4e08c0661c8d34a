import { withCheckup } from 'next-checkup/config'

export default withCheckup(
  { output: 'standalone', experimental: { cpus: 1 } },
  JSON.parse(process.env.BUILD_OPTIONS ?? '{}'),
)
