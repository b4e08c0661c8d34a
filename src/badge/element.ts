// The badge and its panel, in a shadow root. Nothing here parses HTML or has an inline style
// attribute, so it needs nothing of the page's Content Security Policy.
import type { BadgeView, Markup } from '../model/badge.js'

export interface Badge {
  isOpen(): boolean
  toggle(): void
  show(view: BadgeView): void
  /** Puts it back if the app has replaced the document's children, and keeps it clear of Next's indicator. */
  place(): void
  remove(): void
}

export interface BadgeEvents {
  opened(): void
  hidden(): void
}

function build(markup: Markup): Node {
  if (typeof markup === 'string') return document.createTextNode(markup)
  const [tag, { style, ...attributes }, children] = markup
  const element = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value)
  if (style) element.style.cssText = style
  element.append(...children.map(build))
  return element
}

const button = (
  name: string,
  attributes: Record<string, string>,
  ...children: Markup[]
): Markup => ['button', { type: 'button', id: name, ...attributes }, children]

const SHELL: Markup[] = [
  button(
    'badge',
    { 'aria-expanded': 'false', 'aria-controls': 'panel', title: 'next-checkup (Alt+Shift+K)' },
    ['i', {}, []],
    ['span', { id: 'figures' }, []],
    ['b', { id: 'verdict' }, []],
  ),
  [
    'div',
    {
      id: 'panel',
      role: 'dialog',
      'aria-label': 'next-checkup: this page view',
      tabindex: '-1',
      hidden: '',
    },
    [
      [
        'div',
        { id: 'top' },
        [
          ['h1', {}, ['next-checkup']],
          ['span', { id: 'said', class: 'aside', role: 'status' }, []],
          button('hide', { title: 'For this tab. Alt+Shift+K brings it back' }, 'Hide badge'),
          button('close', { title: 'Escape' }, 'Close'),
        ],
      ],
      ['div', { id: 'content' }, []],
    ],
  ],
]

/** Next's own indicator can be configured or dragged into any corner. */
function isCornerTaken(): boolean {
  const indicator = document
    .querySelector('nextjs-portal')
    ?.shadowRoot?.querySelector('[data-next-badge-root]')
  const box = indicator?.getBoundingClientRect()
  return box !== undefined && box.left > innerWidth / 2 && box.top > innerHeight / 2
}

export function createBadge(css: string, events: BadgeEvents): Badge {
  const host = document.createElement('next-checkup-badge')
  const root = host.attachShadow({ mode: 'open' })
  const sheet = new CSSStyleSheet()
  sheet.replaceSync(css)
  root.adoptedStyleSheets = [sheet]
  root.append(...SHELL.map(build))
  const part = (id: string): HTMLElement => root.getElementById(id)!
  const [badge, panel, content] = [part('badge'), part('panel'), part('content')]
  let shown = ''

  function toggle(): void {
    const opens = Boolean(panel.hidden)
    panel.hidden = !opens
    badge.setAttribute('aria-expanded', String(opens))
    ;(opens ? panel : badge).focus()
    if (opens) events.opened()
  }

  /** Keeps what was unfolded, and the focus. */
  function fill(markup: Markup[]): void {
    const folds = (): HTMLDetailsElement[] => [...content.querySelectorAll('details')]
    const stops = (): HTMLElement[] => [...content.querySelectorAll<HTMLElement>('summary, button')]
    const wasOpen = new Map(folds().map(({ dataset, open }) => [dataset.key, open]))
    const focused = stops().indexOf(root.activeElement as HTMLElement)
    content.replaceChildren(...markup.map(build))
    for (const fold of folds()) fold.open = wasOpen.get(fold.dataset.key) ?? fold.open
    if (focused >= 0) (stops()[focused] ?? panel).focus({ preventScroll: true })
  }

  async function openEditor(url: string): Promise<void> {
    const isOpened = await fetch(url).then(
      ({ ok }) => ok,
      () => false,
    )
    part('said').textContent = isOpened ? '' : 'Next.js could not open that file. See its terminal.'
  }

  root.addEventListener('click', (event) => {
    const target = (event.target as Element).closest('button')
    if (target?.dataset.editor) void openEditor(target.dataset.editor)
    else if (target?.id === 'hide') events.hidden()
    else if (target) toggle()
  })
  root.addEventListener('keydown', (event) => {
    if ((event as KeyboardEvent).key === 'Escape' && !panel.hidden) toggle()
  })
  // The app's own shortcuts, and its menus that close on a click outside, are not to notice.
  for (const type of ['click', 'pointerdown', 'mousedown', 'keydown', 'focusin'])
    host.addEventListener(type, (event) => event.stopPropagation())

  return {
    isOpen: () => !panel.hidden,
    toggle,
    show({ figures, verdict, tone, panel: markup }) {
      part('figures').textContent = `${figures} · `
      part('verdict').textContent = verdict
      badge.className = tone
      const text = JSON.stringify(markup)
      if (markup && text !== shown) fill(markup)
      shown = text ?? shown
    },
    place() {
      // Beside <body>, where neither React nor the app's layout and selectors meet it.
      if (!host.isConnected) document.documentElement.append(host)
      host.toggleAttribute('data-left', isCornerTaken())
    },
    remove: () => host.remove(),
  }
}
