// Prisma's real Rust engine and query compiler, in the WebAssembly builds that its client ships.
const RUNTIME = '@prisma/client/runtime'

const glueOf = (name) => require(`${RUNTIME}/${name}_bg.postgresql.js`)

function moduleOf(name) {
  const { wasm } = require(`${RUNTIME}/${name}_bg.postgresql.wasm-base64.js`)
  return new WebAssembly.Module(Buffer.from(wasm, 'base64'))
}

exports.compilerWasm = {
  getRuntime: async () => glueOf('query_compiler'),
  getQueryCompilerWasmModule: async () => moduleOf('query_compiler'),
}

exports.loadEngine = () => {
  const glue = glueOf('query_engine')
  const imports = { './query_engine_bg.js': glue }
  const { exports: wasm } = new WebAssembly.Instance(moduleOf('query_engine'), imports)
  glue.__wbg_set_wasm(wasm)
  wasm.__wbindgen_start()
  return glue.QueryEngine
}
