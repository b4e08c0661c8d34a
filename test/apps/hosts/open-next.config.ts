// No cache and no queue, so that nothing calls AWS.
export default {
  buildCommand: 'exit 0',
  default: {
    override: {
      wrapper: 'aws-lambda',
      converter: 'aws-apigw-v2',
      incrementalCache: 'dummy',
      tagCache: 'dummy',
      queue: 'dummy',
    },
  },
  // Without this, the build installs sharp.
  imageOptimization: { loader: 'dummy', install: { packages: [] } },
  dangerous: { disableIncrementalCache: true, disableTagCache: true },
}
