import { describeSingletonCounts } from '../harness/singletons-app.js'

describeSingletonCounts('webpack', ['--webpack'])
