// Runs a case as it was written, or, given the advice that this earned, as the advice has it.
import { measureCall } from 'next-checkup/testing'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'

const { cases } = await import(process.argv[2])

/** Runs the code that `pattern` finds in the advice, at the `…` of `template`. `gap` fills its own. */
const pasteFrom = (advice) => (pattern, template, names, gap) => {
  const [code] = pattern.exec(advice) ?? []
  if (!code) throw new Error(`The advice has no ${pattern}`)
  const body = `return ${template.replace('…', () => code.replace('…', gap))}`
  return new Function(...Object.keys(names), body)(...Object.values(names))
}

createServer(async (request, response) => {
  const { before, after } = cases[decodeURIComponent(request.url.slice(1))]
  const advice = await text(request)
  try {
    const { result, findings } = await measureCall(() =>
      advice ? after(pasteFrom(advice)) : before(),
    )
    response.end(JSON.stringify({ result, findings }))
  } catch (error) {
    response.writeHead(500).end(error.stack)
  }
}).listen(process.env.PORT, '127.0.0.1')
