import { withCheckup } from 'next-checkup/config'

export default withCheckup({
  agentRules: false,
  experimental: { agentUpgrade: false, cpus: 2 },
})
