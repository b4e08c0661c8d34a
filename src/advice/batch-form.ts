import type { CallGroup } from '../model/call.js'
import type { Site } from '../model/site.js'

/** What does for all items at once what a repeated call does for one. */
export interface BatchForm {
  /** One or more sentences. The first starts in lower case. */
  how: string
  /** The queries that the repeats become, where that can be promised. */
  becomes: number | undefined
  /** The parent query may take it over, so that not even that one is left. */
  joinsParent?: boolean
  /** Another way, which `becomes` does not speak of. */
  otherwise?: string
}

export interface Repeat {
  call: CallGroup
  site: Site
  /** A parent query feeds it, and loading with that query would do no harm. */
  mayJoin: boolean
}
