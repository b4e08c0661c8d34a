import { withCheckup } from 'next-checkup/config'

export default withCheckup({
  output: 'standalone',
  serverExternalPackages: ['slow-cjs', 'slow-esm', 'slow-inner', 'slow-lazy'],
})
