import { PrismaPg } from '@prisma/adapter-pg'
import { withAccelerate } from '@prisma/extension-accelerate'
import { PrismaClient } from './generated/index.js'

const { DATABASE_URL, PRISMA_PORT, PRISMA_SECRET } = process.env
// Past the bundler, as Next.js leaves `@prisma/client` by default.
const load = process.getBuiltinModule('node:module').createRequire(`${process.env.PRISMA_FOLDER}/`)

let generated

/** The client is generated without an engine, so that none is downloaded. */
function withEngine(changes) {
  const configOverride = (config) => ({ ...(generated = config), copyEngine: true, ...changes })
  const engine = {
    binaryPath: load('./stand-ins/library.cjs').binaryPath,
    endpoint: `http://127.0.0.1:${PRISMA_PORT}`,
  }
  return { __internal: { configOverride, engine } }
}

/** Another runtime, with what was generated for this one. */
function onRuntime(runtime, engineType, changes, options) {
  clientOn('library')
  const generator = { ...generated.generator, config: { engineType } }
  const Client = load(runtime).getPrismaClient({ ...generated, generator })
  return new Client({ ...withEngine(changes), ...options })
}

const withAdapter = () => ({ adapter: new PrismaPg({ connectionString: DATABASE_URL }) })
const datasourceUrl = `prisma+postgres://127.0.0.1:${PRISMA_PORT}/?api_key=${PRISMA_SECRET}`

const MAKERS = {
  library: () => new PrismaClient(withEngine()),
  accelerate: () => new PrismaClient({ datasourceUrl }).$extends(withAccelerate()),
  binary: () => onRuntime('@prisma/client/runtime/binary.js', 'binary'),
  five: () =>
    onRuntime('prisma-client5/runtime/library.js', 'library', { clientVersion: '5.22.0' }),
  unknown: () => new PrismaClient(withEngine({ clientVersion: '99.0.0' })),
  unused: () => new PrismaClient(withEngine({ clientVersion: '98.0.0' })),
  libraryWithAdapter: () => new PrismaClient({ ...withEngine(), ...withAdapter() }),
  adapter() {
    const { compilerWasm } = load('./stand-ins/wasm.cjs')
    return onRuntime('@prisma/client/runtime/client.js', 'client', { compilerWasm }, withAdapter())
  },
}

export const ENGINES = Object.keys(MAKERS)

export function clientOn(engine) {
  return ((globalThis.prismaClients ??= {})[engine] ??= MAKERS[engine]())
}
