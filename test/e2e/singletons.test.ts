import { describeSingletonCounts } from '../harness/singletons-app.js'

describeSingletonCounts('Turbopack', [])
