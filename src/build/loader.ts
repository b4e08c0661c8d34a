// The loader that withCheckup gives to webpack and Turbopack, for the server's own modules.
import { relative, sep } from 'node:path'
import { constructionHint } from '../analysis/clients.js'
import { UNAWAITED_HINT } from '../analysis/query-names.js'
import { describeFault, notice } from '../platform/notices.js'

export interface LoaderOptions {
  singletons: string[]
}

interface LoaderContext {
  resourcePath: string
  rootContext?: string
  _module?: { layer?: string | null }
  getOptions(): LoaderOptions
  async(): (error: null, code: string, map?: unknown) => void
}

/** Matches the text of the files that are worth parsing. */
export function loaderHint(singletons: string[]): RegExp {
  return new RegExp(`${constructionHint(singletons).source}|${UNAWAITED_HINT.source}`)
}

async function transform(
  context: LoaderContext,
  text: string,
): Promise<[string, object] | undefined> {
  const { singletons } = context.getOptions()
  if (!loaderHint(singletons).test(text)) return undefined
  // Most builds of small apps never need the parser.
  const { instrument } = await import('./instrument.js')
  const { resourcePath, rootContext = process.cwd() } = context
  const file = relative(rootContext, resourcePath).replaceAll(sep, '/')
  const layer = process.env.TURBOPACK ? undefined : (context._module?.layer ?? 'pages')
  const result = instrument({ text, file, layer, singletons })
  return result && [result.code, { ...result.map, sources: [resourcePath] }]
}

export default function loader(this: LoaderContext, text: string, map?: unknown): void {
  const done = this.async()
  // After another loader's changes, positions are no longer those of the user's file.
  if (map) return done(null, text, map)
  void transform(this, text)
    .catch((error: unknown) => {
      const loss = 'constructions are not counted and returned queries may have no line'
      notice(`In some files, ${loss}: ${describeFault(error)}`, 'loader')
    })
    .then((result) => done(null, result?.[0] ?? text, result?.[1]))
}
