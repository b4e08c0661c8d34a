// The configuration that `init --vscode` writes maps no path. This does what the editor then does:
// find the file's absolute path in a script's source map, and set a breakpoint through the inspector.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { eachMapping, FlattenMap } from '@jridgewell/trace-mapping'
import { parse } from 'jsonc-parser'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { freePort, until } from '../../scripts/processes.js'
import { createApp } from '../harness/app.js'

const PAGE = `export default async function Page({ searchParams }) {
  const { name } = await searchParams
  const greeting = 'Hello ' + name
  return <h1>{greeting}</h1>
}
`

async function connect(port: number) {
  const [target] = (await (await fetch(`http://127.0.0.1:${port}/json`)).json()) as any[]
  const socket = new WebSocket(target.webSocketDebuggerUrl)
  const messages: any[] = []
  socket.on('message', (data) => messages.push(JSON.parse(String(data))))
  await new Promise((resolve) => socket.once('open', resolve))
  let sent = 0
  return {
    close: () => socket.close(),
    events: (name: string) =>
      messages.filter(({ method }) => method === name).map(({ params }) => params),
    async send(method: string, params = {}) {
      const id = ++sent
      socket.send(JSON.stringify({ id, method, params }))
      return (await until(() => messages.find((message) => message.id === id), method)).result
    },
  }
}

function mapOf({ url, sourceMapURL }: any) {
  if (sourceMapURL.startsWith('data:'))
    return new FlattenMap(Buffer.from(sourceMapURL.split(',')[1], 'base64').toString())
  const file = new URL(sourceMapURL, url.startsWith('/') ? `file://${url}` : url)
  return new FlattenMap(readFileSync(file, 'utf8'), file.href)
}

test.each([
  ['turbopack', []],
  ['webpack', ['--webpack']],
])('a breakpoint binds in a server component under %s', async (_bundler, args) => {
  const app = createApp(undefined, {
    'package.json': JSON.stringify({
      dependencies: { next: '16.5.2' },
      scripts: { dev: ['next dev', ...args].join(' ') },
    }),
    '.vscode/launch.json': '',
    'app/layout.jsx': 'export default ({ children }) => <html><body>{children}</body></html>',
    'app/page.jsx': PAGE,
  })
  await app.cli(['init', '--vscode'])
  const [configuration] = parse(app.read('.vscode/launch.json')).configurations
  expect(configuration).toMatchObject({ cwd: '${workspaceFolder}', runtimeArgs: ['run', 'dev'] })
  expect(configuration).not.toHaveProperty('sourceMapPathOverrides')
  expect(
    JSON.parse((await app.cli(['scan', '--json'])).stdout).findings.filter(
      ({ rule }: any) => rule === 'debugger-config',
    ),
  ).toEqual([])

  const port = await freePort()
  const server = await app.dev({ args: [...args, '--inspect', `127.0.0.1:${port}`] })
  onTestFinished(async () => {
    await server.stop('SIGKILL')
    app.remove()
  })
  await server.visit('/?name=first')
  const inspector = await connect(port)
  await inspector.send('Debugger.enable')

  const scripts = inspector
    .events('Debugger.scriptParsed')
    .filter(
      ({ url, sourceMapURL }) =>
        sourceMapURL && !url.includes('node_modules') && !url.startsWith('about:'),
    )
  for (const script of scripts) {
    let place: object | undefined
    eachMapping(mapOf(script), ({ source, originalLine, generatedLine, generatedColumn }) => {
      const file = source?.startsWith('file:') ? fileURLToPath(source) : source
      if (file === join(app.dir, 'app/page.jsx') && originalLine === 4)
        place ??= { lineNumber: generatedLine - 1, columnNumber: generatedColumn }
    })
    if (place) await inspector.send('Debugger.setBreakpointByUrl', { url: script.url, ...place })
  }

  const response = server.visit('/?name=Ada')
  const { callFrames } = await until(
    () => inspector.events('Debugger.paused')[0],
    'the breakpoint',
    20_000,
  )
  const { result } = await inspector.send('Debugger.evaluateOnCallFrame', {
    callFrameId: callFrames[0].callFrameId,
    expression: 'greeting',
  })
  expect(result.value).toBe('Hello Ada')
  inspector.close()
  expect((await response).text).toContain('Hello Ada')
})
