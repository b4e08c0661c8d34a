import type { App } from '../../model/app.js'
import { fs, path } from '../../platform/builtins.js'
import { compiledInstrumentation } from './server.js'

const APP_MARKS = ['package.json', 'next.config.js', 'next.config.mjs', 'next.config.ts']

/** Finds the running app. The working directory is no guide: `next start apps/web` keeps it. */
export function findApp(): App {
  const phase = process.env.NODE_ENV === 'development' ? 'dev' : 'production'
  const compiled = compiledInstrumentation()
  if (!compiled) return { phase, dir: process.cwd(), distDir: path.resolve('.next') }

  const output = path.resolve(compiled, '../..')
  const isDevFolder = phase === 'dev' && path.basename(output) === 'dev'
  const distDir = isDevFolder ? path.dirname(output) : output
  for (let dir = path.dirname(distDir); dir !== path.dirname(dir); dir = path.dirname(dir)) {
    if (APP_MARKS.some((file) => fs.existsSync(path.join(dir, file))))
      return { phase, dir, distDir }
  }
  return { phase, dir: path.dirname(distDir), distDir }
}
