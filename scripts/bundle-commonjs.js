// Before 20.19 and 22.12, Node.js cannot `require` an ES module, and a next.config.js that tried would
// stop the app. These copies of two entries are for it alone; everything else resolves to the originals.
import { writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { buildSync } from 'esbuild'

export function bundleCommonJs(root) {
  // Each with the file in it that reads `import.meta.url`.
  for (const [entry, reader] of [
    ['dist/index', 'agent/register.js'],
    ['dist/build/config', 'config.js'],
  ]) {
    buildSync({
      absWorkingDir: root,
      entryPoints: [`${entry}.js`],
      outfile: `${entry}.cjs`,
      bundle: true,
      format: 'cjs',
      platform: 'node',
      target: 'node18',
      // The agent itself stays one ES module, which any version can `import()`.
      external: ['./dist/agent/start.js'],
      define: { 'import.meta.url': 'originalUrl' },
      banner: {
        js: `'use strict'\nconst originalUrl = require('node:url').pathToFileURL(require('node:path').join(__dirname, '${reader}')).href`,
      },
    })
    writeFileSync(join(root, `${entry}.d.cts`), `export * from './${basename(entry)}.js'\n`)
  }
}
