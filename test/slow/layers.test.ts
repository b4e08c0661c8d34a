import { describeSuites } from '../harness/suites.js'

describeSuites(import.meta.glob('./layers/*.ts', { eager: true, import: 'default' }), {
  name: 'layers',
  dependencies: 'layers-dependencies',
})
