import { matcherOf, takesIn } from '../../analysis/project/matcher.js'
import { exportOf } from '../../analysis/project/exports.js'
import { defineSourceRule } from './rule.js'

const MATCHER = "matcher: '/((?!_next/static|_next/image).*)'"

export const proxyMatcher = defineSourceRule({
  id: 'proxy-matcher',
  severity: 'warn',
  finds:
    'The proxy or middleware has no matcher, or one that takes in `/_next/static`. As `info` where its own code looks for `/_next`.',
  why: 'It then runs for every script, style sheet and font. Each waits for it and is billed, and a redirect to a login page breaks them.',
  wrong: "export const config = { matcher: '/((?!login).*)' }",
  right: "export const config = { matcher: '/((?!login|_next/static|_next/image).*)' }",
  silentOn: 'Matchers that are computed, or that depend on a header.',

  *checkProject({ proxy }) {
    if (!proxy || proxy.problem) return
    const matcher = matcherOf(proxy)
    if (!takesIn(matcher, '/_next/static/chunks/main.js')) return
    const config = exportOf(proxy, 'config')
    const added = config ? `add ${MATCHER} to its config.` : `export const config = { ${MATCHER} }`
    const code =
      config?.file === proxy ? proxy.text.replace(proxy.textOf(config.node), '') : proxy.text
    yield {
      // One that lets them through itself costs an invocation, and breaks nothing.
      severity: /['"`]\/_next\b/.test(code) ? 'info' : undefined,
      message: `${proxy.path} runs for static files: ${matcher === undefined ? 'it has no matcher' : 'its matcher takes in /_next/static'}`,
      file: proxy,
      at: matcher === undefined ? undefined : config?.node,
      fix:
        matcher === undefined
          ? `list the paths that need it, or leave the files out: ${added}`
          : 'leave `_next/static` and `_next/image` out of its matcher, and keep every exclusion that it has now.',
    }
  },
})
