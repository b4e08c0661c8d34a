import type { App } from '../model/app.js'
import { Module, path, url } from './builtins.js'

function installedPath(app: App, file: string): string {
  const require = Module.createRequire(path.join(app.dir, 'package.json'))
  return path.join(require.resolve('next-checkup/package.json'), '../dist', file)
}

/** Imports a file of this package from where it is installed, unseen by the app's bundler. */
export async function importInstalled<Exports>(app: App, file: string): Promise<Exports> {
  const { href } = url.pathToFileURL(installedPath(app, file))
  return (await import(/* webpackIgnore: true */ /* turbopackIgnore: true */ href)) as Exports
}

/** The same, for work that cannot wait. */
export function requireInstalled<Exports>(app: App, file: string): Exports {
  const installed = installedPath(app, file)
  return Module.createRequire(installed)(installed) as Exports
}
