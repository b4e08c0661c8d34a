import { withCheckup } from 'next-checkup/config'

export default withCheckup({
  output: 'standalone',
  serverExternalPackages: ['slow-cjs', 'slow-esm', 'slow-inner', 'slow-lazy', 'slow-later'],
  // Loaded ahead of need, as under webpack, all routes would be one cold start.
  experimental: { preloadEntriesOnStart: Boolean(process.env.PRELOAD) },
})
