// Runs in the browser: the theme switch and, on the served page, live updates.
const root = document.documentElement
const state = document.querySelector('#state')

document.querySelector('#theme').addEventListener('click', () => {
  const preferred = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light'
  root.style.colorScheme = (root.style.colorScheme || preferred) === 'dark' ? 'light' : 'dark'
})

/** Puts in the new content, and keeps what was open and what had the focus. */
function replaceMain(next) {
  const main = document.querySelector('main')
  const keyed = (parent) => [...parent.querySelectorAll('[data-key]')]
  const wasOpen = new Map(keyed(main).map(({ dataset, open }) => [dataset.key, open]))
  const focused = document.activeElement.closest('[data-key]')?.dataset.key
  main.replaceWith(next)
  for (const element of keyed(next)) {
    const { key } = element.dataset
    if (wasOpen.has(key)) element.open = wasOpen.get(key)
    if (key === focused)
      (element.querySelector('summary') ?? element).focus({ preventScroll: true })
  }
}

async function refresh() {
  try {
    const headers = { 'if-none-match': root.dataset.version }
    const response = document.hidden ? undefined : await fetch('/', { headers })
    if (response?.status === 200) {
      const page = new DOMParser().parseFromString(await response.text(), 'text/html')
      root.dataset.version = page.documentElement.dataset.version
      replaceMain(page.querySelector('main'))
    }
    state.textContent = 'Live'
  } catch {
    state.textContent = 'The dashboard command has stopped'
  }
  setTimeout(refresh, 1000)
}

if (root.dataset.version) setTimeout(refresh, 1000)
