// What the badge in the browser and the dev server say to each other.

export const BADGE_MODULE = 'next-checkup/badge'
export const BADGE_PATH = '/__next-checkup/view'
/** No other site's page can send a header without asking first, and asking is refused. */
export const BADGE_HEADER = 'x-next-checkup-badge'
/** A response's `Server-Timing` has this metric, described as `ID ROLE`, and ` always` if so set. */
export const BADGE_METRIC = 'next-checkup'
/** The requests of one view that are shown: its page, and the latest others. */
export const MAX_BADGE_REQUESTS = 200

/** `page` renders a page. `edit` does so because the source has changed. */
export type RequestRole = 'page' | 'edit' | 'other'

/** An element or a text. The browser builds it with no HTML parser, which a strict CSP may forbid. */
export type Markup = string | [tag: string, attributes: Record<string, string>, children: Markup[]]

export interface BadgeView {
  /** Some of its requests are not over. */
  isPending: boolean
  /** `21 queries · 48 ms` */
  figures: string
  /** `1 finding` */
  verdict: string
  tone: 'none' | 'fixed' | 'info' | 'warn' | 'error'
  /** Each is sent only when it is asked for. */
  panel?: Markup[]
  css?: string
}

/** Whether `withCheckup` can add a client module in that version of Next.js, or range of versions. */
export function injectsClientModules(version: string): boolean {
  const [major, minor = 0] =
    /(\d+)(?:\.(\d+))?/
      .exec(version)
      ?.slice(1)
      .map((part) => Number(part ?? 0)) ?? []
  return major === undefined || major > 16 || (major === 16 && minor >= 3)
}
