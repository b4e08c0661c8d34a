// Runs the benchmarks that the arguments name, or all. Nothing else should run on the machine meanwhile.
import { execFileSync } from 'node:child_process'
import { cpus } from 'node:os'
import { join } from 'node:path'

const ALL = ['overhead', 'site', 'stalls', 'tooling', 'bounds', 'heap', 'cli', 'sql']
const asked = process.argv.slice(2)
const unknown = asked.find((name) => !ALL.includes(name))
if (unknown) throw new Error(`There is no benchmark "${unknown}". Choices: ${ALL.join(', ')}.`)

console.log(`Node.js ${process.version}, ${cpus().length} × ${cpus()[0].model}`)
for (const name of asked.length > 0 ? asked : ALL) {
  console.log(`\n${name}`)
  execFileSync(process.execPath, ['--expose-gc', join(import.meta.dirname, `${name}.js`)], {
    stdio: 'inherit',
  })
}
