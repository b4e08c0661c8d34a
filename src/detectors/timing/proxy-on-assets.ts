import { defineRule } from '../rule.js'

export const proxyOnAssets = defineRule({
  id: 'proxy-on-assets',
  on: 'proxied-assets',
  severity: 'warn',
  finds: 'The proxy or middleware runs for static files, and lets them through.',
  why: 'One page view loads dozens of files. Each then waits for the proxy, and is billed as an invocation.',
  wrong: 'export function proxy(request) {} // with no matcher',
  right:
    "export const config = { matcher: '/((?!_next/static|_next/image|.*\\\\.(?:png|svg|ico)$).*)' }",
  silentOn:
    'Files that the proxy refuses or rewrites, documents such as PDFs, and routes whose path only looks like a file.',
  defaults: {},
  options: {},

  *check({ assets, requests, location }) {
    const excluded =
      assets === 'public' ? '.*\\\\.(?:png|jpg|svg|ico|woff2)$' : '_next/static|_next/image'
    yield {
      message: `The proxy runs for the static files in ${assets}`,
      subject: assets,
      count: requests,
      location,
      fix: `leave them out of its matcher: export const config = { matcher: '/((?!${excluded}).*)' }`,
    }
  },
})
