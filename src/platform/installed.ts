import type { App } from '../model/app.js'
import { Module, path, url } from './builtins.js'

/** Imports a file of this package from where it is installed, unseen by the app's bundler. */
export async function importInstalled<Exports>(app: App, file: string): Promise<Exports> {
  const manifest = Module.createRequire(path.join(app.dir, 'package.json')).resolve(
    'next-checkup/package.json',
  )
  const { href } = url.pathToFileURL(path.join(manifest, '../dist', file))
  return (await import(/* webpackIgnore: true */ /* turbopackIgnore: true */ href)) as Exports
}
