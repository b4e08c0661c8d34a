import { describeColdStarts } from '../harness/cold-app.js'

describeColdStarts('webpack', ['--webpack'])
