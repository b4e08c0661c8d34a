import { defineRule } from '../rule.js'

export const proxyOnAssets = defineRule({
  id: 'proxy-on-assets',
  on: 'proxied-assets',
  severity: 'warn',
  finds: 'The proxy or middleware runs for static files, and lets them through.',
  why: 'One page view loads dozens of files. Each then waits for the proxy, and is billed as an invocation.',
  wrong: "export const config = { matcher: '/((?!login).*)' }",
  right: "export const config = { matcher: '/((?!login|_next/static|_next/image).*)' }",
  silentOn:
    'Files that the proxy refuses or rewrites, documents such as PDFs, the favicon, the fonts of the dev overlay, and routes whose path only looks like a file.',
  defaults: {},
  options: {},

  *check({ assets, requests, location }) {
    // The app's matcher is not known here, and a quoted one would drop its exclusions.
    const files =
      assets === 'public'
        ? 'the folders or names of the files that anyone may see'
        : `\`${assets.slice(1)}\``
    yield {
      message: `The proxy runs for the static files in ${assets}`,
      subject: assets,
      count: requests,
      location,
      fix: `leave ${files} out of its matcher, and keep every exclusion that it has now.`,
    }
  },
})
