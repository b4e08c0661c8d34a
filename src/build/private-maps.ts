// webpack makes no server source maps unless asked. The line index needs them, but the app did not
// ask, so they are kept from Next's file traces and from other plugins, and deleted once indexed.
import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

export const PRIVATE_MAP = '.next-checkup-map'

const NAME = 'next-checkup'

interface Tappable<Args extends unknown[]> {
  tap(options: string | { name: string; stage: number }, run: (...args: Args) => void): void
}

interface Compilation {
  hooks: { processAssets: Tappable<[assets: Record<string, { source(): string | Buffer }>]> }
  deleteAsset(name: string): void
}

interface Compiler {
  options: { devtool?: string | false; output: { sourceMapFilename?: string }; plugins: unknown[] }
  outputPath: string
  webpack: { Compilation: { PROCESS_ASSETS_STAGE_DEV_TOOLING: number } }
  hooks: { thisCompilation: Tappable<[Compilation]> }
}

function takeMaps(compiler: Compiler, compilation: Compilation): void {
  const stage = compiler.webpack.Compilation.PROCESS_ASSETS_STAGE_DEV_TOOLING + 1
  compilation.hooks.processAssets.tap({ name: NAME, stage }, (assets) => {
    for (const [name, asset] of Object.entries(assets)) {
      if (!name.endsWith(PRIVATE_MAP)) continue
      const file = join(compiler.outputPath, name)
      mkdirSync(dirname(file), { recursive: true })
      writeFileSync(file, asset.source())
      compilation.deleteAsset(name)
    }
  })
}

/** A plugin, because only then is it known whether any wrapper of the config has asked for maps. */
export const privateMaps = {
  apply(compiler: Compiler): void {
    const { options } = compiler
    const makesMaps = (plugin: unknown): boolean =>
      Object(plugin).constructor?.name === 'SourceMapDevToolPlugin'
    if (options.devtool || options.plugins.some(makesMaps)) return
    options.devtool = 'hidden-source-map'
    options.output.sourceMapFilename = `[file]${PRIVATE_MAP}`
    compiler.hooks.thisCompilation.tap(NAME, (compilation) => takeMaps(compiler, compilation))
  },
}
