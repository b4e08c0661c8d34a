import { describeSuites } from '../harness/suites.js'

describeSuites(import.meta.glob('./causes/*.ts', { eager: true, import: 'default' }), {
  name: 'causes',
})
