// Outlines of files that no build has indexed: in dev, in tests, and without `withCheckup`. The
// parser is loaded for the first finding, after its response.
import type { App } from '../../model/app.js'
import type { Outline } from '../../model/outline.js'
import { requireInstalled } from '../../platform/installed.js'
import { notice } from '../../platform/notices.js'

export type Outliner = (file: string, text: string) => Outline | undefined

/** A longer file is generated, and would keep the parser busy for too long. */
export const MAX_OUTLINED_BYTES = 512 * 1024
const MAX_FILES = 100

function loadOutliner(app: App): Outliner {
  try {
    return requireInstalled<{ outlineSource: Outliner }>(app, 'analysis/loops/outline.js')
      .outlineSource
  } catch {
    notice(
      'Findings name no loop, because the parser cannot be loaded here. Wrap next.config in withCheckup() from next-checkup/config, so that the build finds the loops.',
    )
    return () => undefined
  }
}

/** Returns what outlines a file, and does so again only when its text has changed. */
export function lazyOutliner(app: App): Outliner {
  const known = new Map<string, { text: string; outline: Outline | undefined }>()
  let outliner: Outliner | undefined
  return (file, text) => {
    if (text.length > MAX_OUTLINED_BYTES) return undefined
    if (known.get(file)?.text !== text) {
      if (known.size >= MAX_FILES) known.delete(known.keys().next().value!)
      known.set(file, { text, outline: (outliner ??= loadOutliner(app))(file, text) })
    }
    return known.get(file)!.outline
  }
}
