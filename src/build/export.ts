import type { App } from '../model/app.js'
import type { Delivery } from '../reporters/reporter.js'
import type { BuildOptions } from './options.js'

export function exportBuild(_app: App, _options: BuildOptions, _deliveries: Delivery[]): void {}
