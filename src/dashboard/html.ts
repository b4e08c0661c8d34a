import type { Caller, Location } from '../model/finding.js'

const MAX_LINKS = 4

/** Markup. Only `html` makes it, so whatever else is put into a page stays text. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | false | null | undefined | Content[]

function markupOf(content: Content): string {
  if (content instanceof Html) return content.markup
  if (Array.isArray(content)) return content.map(markupOf).join('')
  if (content === false || content === null || content === undefined) return ''
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(
    parts.reduce((markup, part, index) => markup + markupOf(contents[index - 1]) + part),
  )
}

/** A length for CSS, from 0 to 100%. */
export function percentOf(part: number, whole: number): string {
  return `${Math.min(100, Math.max(0, (100 * part) / whole || 0)).toFixed(2)}%`
}

/** One subject of the page. `left` counts the items that did not fit. */
export function section(id: string, title: string, lead: string, body: Content, left = 0): Html {
  return html`<section id="${id}" aria-labelledby="${id}-title">
    <h2 id="${id}-title">${title}</h2>
    <p class="lead">${lead}</p>
    ${body}
    ${left > 0 && html`<p class="lead">${left} more are in <code>next-checkup report --json</code>.</p>`}
  </section>`
}

/** Makes a label open its line in the editor. Only a page of the dev server can. */
export type LinkTo = (location: Location, label: string) => Html

/** The way to a call, from the inside out. Of a long one, the inner helpers are left out. */
export function callerLinks(callers: Caller[], linkTo: LinkTo): Content {
  const shown = callers
    .filter(({ file }, index) => file !== callers[index + 1]?.file || index === callers.length - 2)
    .slice(-MAX_LINKS)
  const links = shown.map(
    (one, index) => html`${index > 0 && ' ← '}${linkTo(one, `${one.file}:${one.line}`)}`,
  )
  return links.length > 0 && html`<p class="aside">${links}</p>`
}
