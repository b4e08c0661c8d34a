// What the page or handler of an App Router entry, and the layouts around it, say about caching.
import type { Revalidation } from '../../model/lost-cache.js'
import { readSourceFile, sourceFileOf } from '../../platform/source-file.js'

export type ExportReader = (
  file: string,
  text: string,
) => Map<string, { value?: unknown; line: number; column: number }>

export interface Caching {
  /** The config asks for a render per request, or forbids one. */
  mode?: 'dynamic' | 'static'
  revalidation?: Revalidation
  /** Its last dynamic segment has no `generateStaticParams`, so Next.js caches none of its pages. */
  lacksParams: boolean
}

interface Segment {
  file: string
  /** The number of folders below `app`. */
  depth: number
  exports: ReturnType<ExportReader>
}

const MAY_CONFIGURE = /\b(revalidate|dynamic|fetchCache|runtime|generateStaticParams)\b|export \*/

/** From the root layout inward. */
function segmentsOf(appDir: string, entry: string, read: ExportReader): Segment[] {
  const [top, ...folders] = entry.split('/')
  const isPage = folders.pop() === 'page'
  const layouts = Array.from({ length: isPage ? folders.length + 1 : 0 }, (_, depth) => ({
    name: [top, ...folders.slice(0, depth), 'layout'].join('/'),
    depth,
  }))
  return [...layouts, { name: entry, depth: folders.length }].flatMap(({ name, depth }) => {
    const file = sourceFileOf(appDir, name)
    if (!file) return []
    const text = readSourceFile(appDir, file) ?? ''
    return { file, depth, exports: MAY_CONFIGURE.test(text) ? read(file, text) : new Map() }
  })
}

function modeOf(segments: Segment[]): Caching['mode'] {
  const says = (name: string, ...values: unknown[]): boolean =>
    segments.some(({ exports }) => values.includes(exports.get(name)?.value))
  if (says('dynamic', 'force-dynamic')) return 'dynamic'
  if (says('dynamic', 'force-static', 'error')) return 'static'
  const isNeverCached =
    says('revalidate', 0) ||
    says('runtime', 'edge') ||
    says('fetchCache', 'force-no-store', 'only-no-store', 'default-no-store')
  return isNeverCached ? 'dynamic' : undefined
}

export function readCaching(appDir: string, entry: string, read: ExportReader): Caching {
  const segments = segmentsOf(appDir, entry, read)
  const mode = modeOf(segments)
  const paramDepth = entry.split('/').findLastIndex((folder) => folder.includes('['))
  const lacksParams =
    paramDepth > 0 &&
    // Next.js generates the params of a metadata route by itself.
    /(^|\/)(page|route)\.[^/]*$/.test(segments.at(-1)?.file ?? '') &&
    !segments.some(
      ({ depth, exports }) =>
        depth >= paramDepth && (exports.has('generateStaticParams') || exports.has('*')),
    )

  const index = segments.findLastIndex(({ exports }) => exports.has('revalidate'))
  const [asking, own] = [segments[index], segments.at(-1)]
  if (mode || !asking || !own) return { mode, lacksParams }
  const { value: seconds, line, column } = asking.exports.get('revalidate')!
  const { exports } = own
  const servesNoGet = /(^|\/)route\.[^/]*$/.test(own.file) && !exports.has('GET')
  if (typeof seconds !== 'number' || servesNoGet) return { lacksParams }

  const isRoot = index === 0 && asking !== own
  return {
    lacksParams,
    revalidation: {
      seconds,
      location: { file: asking.file, line, column },
      reach: isRoot ? 'root' : asking.depth === own.depth ? 'own' : 'section',
      layouts: asking === own ? [] : segments.slice(0, index + 1).map(({ file }) => file),
      lacksParams: lacksParams && asking.depth >= paramDepth ? true : undefined,
    },
  }
}
