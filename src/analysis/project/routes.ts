// The route tree, as the names of the app's files give it.
import { routeOfAppPath } from '../../urls/route-pattern.js'
import type { SourceFile } from './source-file.js'

const SPECIAL =
  /^(page|route|layout|template|loading|error|global-error|not-found|global-not-found|default|forbidden|unauthorized|sitemap|robots|manifest|((opengraph|twitter)-image|(apple-)?icon)\d?)$/

/** A file that Next.js loads by its name. */
export interface Entry {
  file: SourceFile
  router: 'app' | 'pages' | 'root'
  /** `page`, `layout`, `route`, `proxy` and so on. A Pages Router API route is a `route`. */
  kind: string
  /** Its folder below `app`, with groups and slots: `(shop)/@modal/cart`. */
  folder: string
  /** The pattern that it serves, or that its folder stands for. */
  route: string
}

export function findEntries(files: SourceFile[], extensions: string[]): Entry[] {
  // Next.js ignores `src/app` beside `app`.
  const base = files.some(({ path }) => /^(app|pages)\//.test(path)) ? '' : 'src/'
  return files.flatMap((file): Entry[] => {
    const extension = extensions.find((ending) => file.path.endsWith(`.${ending}`))
    if (!extension || !file.path.startsWith(base)) return []
    const [top = '', ...rest] = file.path.slice(base.length, -extension.length - 1).split('/')
    const name = rest.pop()
    if (name === undefined) {
      return /^(proxy|middleware|instrumentation)$/.test(top)
        ? [{ file, router: 'root', kind: top, folder: '', route: '' }]
        : []
    }
    const folder = rest.join('/')
    if (top === 'pages') {
      const route = `/${[...rest, ...(name === 'index' ? [] : [name])].join('/')}`
      return [{ file, router: 'pages', kind: rest[0] === 'api' ? 'route' : 'page', folder, route }]
    }
    if (top !== 'app' || !SPECIAL.test(name) || rest.some((part) => part.startsWith('_'))) return []
    return [{ file, router: 'app', kind: name, folder, route: routeOfAppPath(`/${folder}/page`) }]
  })
}

/** Whether `folder` is `above`, or lies inside it. */
export function isWithin(folder: string, above: string): boolean {
  return above === '' || folder === above || folder.startsWith(`${above}/`)
}
