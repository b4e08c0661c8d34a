// What `init` would change in an app. Nothing is written here.
import { existsSync } from 'node:fs'
import { basename, join, relative } from 'node:path'
import { CONFIG_FILES, portable, workspaceOf, type NextApp } from '../next-app.js'
import { foldersFrom, installedAt } from '../manifest.js'
import { NOT_UTF_8, readTextFile } from '../text-file.js'
import { DEFAULT_STYLE, styleOf, type Style } from './editor.js'
import { wireInstrumentation } from './instrumentation.js'
import { parseModule } from './module.js'
import { wireConfig } from './next-config.js'
import { DEFAULT_EXTENSIONS, pageExtensionsOf } from './page-extensions.js'
import { UnsafeEdit, type Edit, type Step, type Task } from './step.js'
import { isTooOld, OLDEST_NEXT } from './supported-version.js'
import { wireLaunchFile } from './vscode.js'
import { injectsClientModules } from '../../model/badge.js'
import { wireBadge } from './badge.js'
import { IN_THE_APP, wireMcpFile, type McpCommand } from './mcp.js'

const LOCKFILES = {
  'pnpm-lock.yaml': 'pnpm',
  'yarn.lock': 'yarn',
  'bun.lock': 'bun',
  'package-lock.json': 'npm',
}

function stepFor(path: string, edit: (text: string) => Edit): Step {
  const before = readTextFile(path)
  const step = { path, before, ...edit(before?.text ?? '') }
  if (!before?.codePage) return step
  const note = step.tasks
    ? `This may fail because ${NOT_UTF_8}. Save it as UTF-8, and run init again.`
    : `Its bytes are kept, but tools may misread them: ${NOT_UTF_8}.`
  return { ...step, notes: [...(step.notes ?? []), note] }
}

function packageManagerOf({ dir }: NextApp): string {
  for (const folder of foldersFrom(dir)) {
    const found = Object.entries(LOCKFILES).find(([file]) => existsSync(join(folder, file)))
    if (found) return found[1]
  }
  return 'npm'
}

/** What the config shows of the app's habits. `extensions` is absent when it computes them. */
function habitsOf(config: string): { style: Style; extensions?: string[] } {
  try {
    const module = parseModule(config, readTextFile(config)?.text ?? '')
    return { style: styleOf(module, DEFAULT_STYLE), extensions: pageExtensionsOf(module) }
  } catch (error) {
    if (!(error instanceof UnsafeEdit)) throw error
    return { style: DEFAULT_STYLE, extensions: DEFAULT_EXTENSIONS }
  }
}

/** Next.js looks for instrumentation beside `app` or `pages`, and ignores `src` if either is at the top. */
function rootFolderOf(dir: string): string {
  const has = (file: string): boolean => existsSync(join(dir, file))
  return !has('app') && !has('pages') && (has('src/app') || has('src/pages')) ? 'src' : ''
}

function badgeStep(
  { dir, nextVersion = '' }: NextApp,
  isTypeScript: boolean,
  style: Style,
): Step[] {
  if (injectsClientModules(nextVersion)) return []
  const pathOf = (folder: string, ending: string): string =>
    join(dir, folder, `instrumentation-client.${ending}`)
  const existing = ['src', ''].flatMap((folder) =>
    ['ts', 'tsx', 'js', 'jsx', 'mjs'].map((ending) => pathOf(folder, ending)),
  )
  const path =
    existing.find((file) => existsSync(file)) ??
    pathOf(rootFolderOf(dir), isTypeScript ? 'ts' : 'js')
  return [stepFor(path, (text) => wireBadge(path, text, style))]
}

/** The folder that an editor opens is the repository's, where `npx` may not find an app's package. */
export function mcpSetupOf({ dir }: NextApp): { root: string; name: string; server: McpCommand } {
  const folders = [...foldersFrom(dir)]
  const has = (name: string) => (folder: string) => existsSync(join(folder, name))
  const inRepository = folders.slice(0, Math.max(1, folders.findIndex(has('.git')) + 1))
  const root = inRepository.find(has('.mcp.json')) ?? inRepository.at(-1)!
  if (root === dir) return { root, name: 'next-checkup', server: IN_THE_APP }
  const installed = installedAt(dir, 'next-checkup') ?? join(dir, 'node_modules/next-checkup')
  const [bin, folder] = [join(installed, 'dist/cli/bin.js'), dir].map((path) =>
    portable(relative(root, path)),
  )
  return {
    root,
    name: `next-checkup-${basename(dir).replace(/[^\w-]/g, '-')}`,
    server: { command: 'node', args: [bin!, 'mcp', folder!] },
  }
}

function mcpStep(app: NextApp): Step {
  const { root, name, server } = mcpSetupOf(app)
  return stepFor(join(root, '.mcp.json'), (text) => wireMcpFile(text, name, server))
}

function instrumentationStep(
  { dir }: NextApp,
  isTypeScript: boolean,
  { style, extensions }: ReturnType<typeof habitsOf>,
): Step {
  const has = (file: string): boolean => existsSync(join(dir, file))
  const folder = rootFolderOf(dir)
  const endings = (extensions ?? DEFAULT_EXTENSIONS).filter((ending) => /[jt]sx?$/.test(ending))
  const fitting = (isTypeScript ? ['ts', 'tsx', 'js', 'jsx'] : ['js', 'jsx']).flatMap((end) =>
    endings.filter((ending) => ending.split('.').at(-1) === end),
  )
  const pathOf = (ending = 'js'): string => join(folder, `instrumentation.${ending}`)
  const path = join(dir, endings.map(pathOf).find(has) ?? pathOf(fitting[0] ?? endings[0]))

  const step = stepFor(path, (text) => wireInstrumentation(path, text, style))
  const notes = [...(step.notes ?? [])]
  if (!extensions && !step.before)
    notes.push("The config computes pageExtensions. This file's name must end in one of them.")
  if (folder && !step.before && endings.some((ending) => has(`instrumentation.${ending}`))) {
    notes.push(
      'There is another instrumentation file outside src. Move what it does into this one.',
    )
  }
  return { ...step, notes }
}

function launchStep(app: NextApp): Step {
  const { workspace, app: known } = workspaceOf(app)
  const next = installedAt(app.dir, 'next') ?? join(app.dir, 'node_modules/next')
  const nextBinary = portable(relative(workspace, join(next, 'dist/bin/next')))
  return stepFor(join(workspace, '.vscode/launch.json'), (text) =>
    wireLaunchFile(text, { ...known, nextBinary, packageManager: packageManagerOf(app) }),
  )
}

function packageStep(app: NextApp): Step[] {
  const manager = packageManagerOf(app)
  const add = `${manager} ${manager === 'npm' ? 'install' : 'add'}`
  const tasks: Task[] = []
  if (isTooOld(app.nextVersion)) {
    tasks.push({
      instruction: `next-checkup needs Next.js ${OLDEST_NEXT} or later, and this app has ${app.nextVersion}. Upgrade first:`,
      snippet: `${add} next@latest`,
    })
  }
  if (!installedAt(app.dir, 'next-checkup')) {
    tasks.push({
      instruction: 'The package is not installed yet. Run:',
      snippet: `${add} next-checkup`,
    })
  }
  return tasks.length > 0 ? [{ path: join(app.dir, 'package.json'), tasks }] : []
}

export function planInit(app: NextApp, also: { vscode?: boolean; mcp?: boolean }): Step[] {
  const { dir, manifest } = app
  const isTypeScript = existsSync(join(dir, 'tsconfig.json'))
  const existing = CONFIG_FILES.map((name) => join(dir, name)).find((path) => existsSync(path))
  const config = existing ?? join(dir, isTypeScript ? 'next.config.ts' : 'next.config.mjs')
  const habits = habitsOf(config)
  return [
    instrumentationStep(app, isTypeScript, habits),
    stepFor(config, (text) => wireConfig(config, text, habits.style, manifest.type === 'module')),
    ...badgeStep(app, isTypeScript, habits.style),
    ...(also.vscode ? [launchStep(app)] : []),
    ...(also.mcp ? [mcpStep(app)] : []),
    ...packageStep(app),
  ]
}
