import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { createPathsMatcher, parseTsconfig } from 'get-tsconfig'
import { majorOf } from '../../analysis/launch-config/dev-command.js'
import { createProject, type Project, type TextFile } from '../../analysis/project/project.js'
import { SourceFile } from '../../analysis/project/source-file.js'
import { parseJson } from '../../analysis/vercel-file.js'
import { decodeText } from '../../text/decode.js'
import { VERCEL_CONFIG_FILES } from '../../hosts/manifest.js'
import { messageOf } from '../../text/format.js'
import { CONFIG_FILES, portable, workspaceOf, type NextApp } from '../next-app.js'

const SOURCE = /(?<!\.d|\.min)\.[cm]?[jt]sx?$/
const NOT_SOURCE =
  /(^|\/)(node_modules|\.(?!well-known)[^/]*)$|^(public|out|dist|build|coverage|storybook-static)$/
/** Anything larger was generated. */
const MAX_BYTES = 1024 * 1024

type Complain = (problem: string) => void

function attempt<Value>(path: string, complain: Complain, read: () => Value): Value | undefined {
  try {
    return read()
  } catch (error) {
    complain(`${path} cannot be read: ${(error as NodeJS.ErrnoException).code ?? messageOf(error)}`)
    return undefined
  }
}

function* sourceFiles(dir: string, folder: string, complain: Complain): Generator<SourceFile> {
  const entries =
    attempt(folder, complain, () => readdirSync(join(dir, folder), { withFileTypes: true })) ?? []
  // Another app, or the output of a build.
  if (folder && entries.some(({ name }) => CONFIG_FILES.includes(name) || name === 'BUILD_ID'))
    return
  for (const entry of entries) {
    const path = folder ? `${folder}/${entry.name}` : entry.name
    if (NOT_SOURCE.test(path)) continue
    if (entry.isDirectory()) yield* sourceFiles(dir, path, complain)
    const bytes =
      !entry.isDirectory() && SOURCE.test(path)
        ? attempt(path, complain, () => readFileSync(join(dir, path)))
        : undefined
    if (!bytes) continue
    if (bytes.length > MAX_BYTES) complain(`${path} is over 1 MB, and was not checked`)
    const file = new SourceFile(path, bytes.length > MAX_BYTES ? '' : decodeText(bytes))
    if (file.problem) complain(`${path} does not parse, and was not checked: ${file.problem}`)
    yield file
  }
}

function aliasesOf(
  dir: string,
  config: TextFile | undefined,
  complain: Complain,
): Project['aliases'] {
  const path = join(dir, config?.path ?? '')
  const matcher =
    config &&
    attempt(config.path, complain, () => {
      const own = parseJson(config.text) as ReturnType<typeof parseTsconfig>
      // The library follows `extends`, but reads only UTF-8, and fails where a base is not installed.
      const inherits = !own.compilerOptions?.paths && 'extends' in own
      return createPathsMatcher({ path, config: inherits ? parseTsconfig(path) : own })
    })
  return (specifier) => matcher?.(specifier).map((target) => portable(relative(dir, target))) ?? []
}

/** Whatever cannot be read is told to `complain`, and left out. */
export function readProject(app: NextApp, complain: Complain): Project {
  const { dir, manifest } = app
  const first = (...paths: string[]): TextFile | undefined => {
    const path = paths.find((name) => existsSync(join(dir, name)))
    return path === undefined
      ? undefined
      : attempt(path, complain, () => ({ path, text: decodeText(readFileSync(join(dir, path))) }))
  }
  const editor = workspaceOf(app)
  const launch = first(portable(relative(dir, join(editor.workspace, '.vscode/launch.json'))))
  if (launch?.text.trim()) attempt(launch.path, complain, () => parseJson(launch.text))
  return createProject({
    files: [...sourceFiles(dir, '', complain)],
    aliases: aliasesOf(dir, first('tsconfig.json', 'jsconfig.json'), complain),
    nextMajor: majorOf(app.nextVersion),
    dependencies: Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }),
    packageJson: first('package.json'),
    vercel: first(...VERCEL_CONFIG_FILES),
    launch: launch && { ...launch, app: editor.app },
    hasFunctions: existsSync(join(dir, 'api')),
  })
}
