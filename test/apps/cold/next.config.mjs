import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { withCheckup } from 'next-checkup/config'

const config = withCheckup({
  output: 'standalone',
  serverExternalPackages: ['slow-cjs', 'slow-esm', 'slow-inner', 'slow-lazy', 'slow-later'],
  // Loaded ahead of need, as under webpack, all routes would be one cold start.
  experimental: { preloadEntriesOnStart: Boolean(process.env.PRELOAD) },
})

// An outer wrapper that moves every chunk down a line after our hook, as Sentry's debug ids do.
const inner = config.compiler?.runAfterProductionCompile
async function runAfterProductionCompile(metadata) {
  await inner(metadata)
  const chunks = join(metadata.distDir, 'server/chunks')
  for (const name of readdirSync(chunks, { recursive: true })) {
    if (!name.endsWith('.js.map')) continue
    const [mapFile, file] = [join(chunks, name), join(chunks, name.slice(0, -4))]
    const map = JSON.parse(readFileSync(mapFile, 'utf8'))
    const moved = { version: 3, sections: [{ offset: { line: 1, column: 0 }, map }] }
    writeFileSync(mapFile, JSON.stringify(moved))
    writeFileSync(file, `/* debug id */\n${readFileSync(file, 'utf8')}`)
  }
}

export default { ...config, compiler: { runAfterProductionCompile } }
