import { describeLayers } from '../harness/layers.js'

describeLayers(import.meta.glob('./layers/*.ts', { eager: true, import: 'default' }), '--turbopack')
