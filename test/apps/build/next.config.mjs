import { withCheckup } from 'next-checkup/config'

const config = async () => ({
  distDir: 'build output',
  generateBuildId: () => 'same',
  experimental: {
    cpus: 2,
    staticGenerationMinPagesPerWorker: 1,
    workerThreads: Boolean(process.env.THREADS),
  },
  turbopack: { rules: { '*.txt': { loaders: ['./text-loader.cjs'], as: '*.js' } } },
})

export default process.env.UNWRAPPED
  ? config
  : withCheckup(config, { failOn: process.env.FAIL_ON, singletons: ['createMailer'] })
