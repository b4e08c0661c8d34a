exports.describe = () => ({
  preloaded: globalThis.preloaded,
  nodeOptions: process.env.NODE_OPTIONS,
  execArgv: process.execArgv,
  hasAgent: Symbol.for('next-checkup.scopes') in globalThis,
})
