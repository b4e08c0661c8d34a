import { join } from 'node:path'
import { checkout, prepareSandbox } from '../../scripts/sandbox.js'

let prepared = false

export default function setup() {
  // Vitest calls this once for each project that it runs.
  if (!prepared) prepareSandbox('test', join(checkout, 'test/apps'))
  prepared = true
}
