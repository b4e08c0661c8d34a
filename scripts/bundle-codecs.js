// Next.js compiles whatever the agent may import, in every build of every app. The OTLP serializers
// import hundreds of modules, of which little is used, so they are shipped as one file.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { buildSync } from 'esbuild'

export function bundleCodecs(root) {
  const file = join(root, 'dist/reporters/otlp/codecs.js')
  const { metafile } = buildSync({
    absWorkingDir: root,
    entryPoints: [file],
    outfile: file,
    allowOverwrite: true,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    conditions: ['module'],
    legalComments: 'none',
    banner: { js: '// Includes other packages: see codecs.LICENSES.txt.' },
    metafile: true,
  })

  const folders = Object.keys(metafile.inputs).flatMap(
    (input) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [],
  )
  const byLicense = new Map()
  for (const folder of new Set(folders)) {
    const read = (name) => readFileSync(join(root, folder, name), 'utf8')
    const { name, version } = JSON.parse(read('package.json'))
    const license = read(
      readdirSync(join(root, folder)).find((entry) => entry.startsWith('LICENSE')),
    )
    byLicense.set(license, [...(byLicense.get(license) ?? []), `${name} ${version}`])
  }
  const notices = Array.from(byLicense, ([license, names]) => `${names.join('\n')}\n\n${license}`)
  writeFileSync(file.replace(/js$/, 'LICENSES.txt'), notices.join('\n\n'))
}
