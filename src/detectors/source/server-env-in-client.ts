import { runsOn, topStatementOf } from '../../analysis/project/sides.js'
import { checksSide } from '../../analysis/rendering/side-checks.js'
import { defineSourceRule } from './rule.js'
import { ancestorsOf, enclosingFunction, keyOf, wrapped } from '../../analysis/syntax/walk.js'

/** What Next.js itself sets in the browser, and what is read only to tell the environment. */
const AVAILABLE = /^(NEXT_|__NEXT|NODE_ENV$|TURBOPACK$|CI$|VITEST|JEST|STORYBOOK)/

export const serverEnvInClient = defineSourceRule({
  id: 'server-env-in-client',
  severity: 'warn',
  finds:
    'Code that runs in the browser reads a variable whose name does not start with `NEXT_PUBLIC_`.',
  why: 'It is undefined in the browser. During server rendering it is not, so it can end up in the HTML.',
  wrong: `'use client'
const maps = load(process.env.MAPS_KEY)`,
  right: `'use client'
const maps = load(process.env.NEXT_PUBLIC_MAPS_KEY) // only if it is no secret`,
  silentOn:
    "Names in the config's `env`, reads behind `typeof window` or a flag made of it, fallbacks to a public name, and shared modules whose client importers use other exports.",
  hint: /process\.env\.(?!NEXT_|NODE_ENV)/,

  *checkFile(file, project) {
    const { config } = project
    if (
      !project.sides.client.has(file) ||
      /DefinePlugin|EnvironmentPlugin|\bdefine\s*:/.test(config.file?.text ?? '')
    )
      return
    for (const read of file.nodes('MemberExpression')) {
      const name = file.textOf(read.object) === 'process.env' ? keyOf(read) : undefined
      if (!name || AVAILABLE.test(name) || config.get('env', name) !== undefined) continue
      const statement = [...ancestorsOf(read)].find(({ type }) =>
        /(Statement|Declaration)$/.test(type),
      )!
      if (
        checksSide(file, topStatementOf(read)) ||
        (file.textOf(statement).includes('NEXT_PUBLIC_') &&
          read.parent?.type === 'LogicalExpression')
      )
        continue
      // A shared module's object of settings serves both sides, each of which reads its own keys.
      const isSetting =
        !file.directive &&
        !enclosingFunction(read) &&
        wrapped(read).parent?.type !== 'VariableDeclarator'
      if (isSetting || !runsOn(project, 'client', file, read)) continue
      yield {
        message: `process.env.${name} is undefined in the browser`,
        subject: name,
        at: read,
        fix: `read it in a server component or action. If it is no secret, name it NEXT_PUBLIC_${name}.`,
      }
    }
  },
})
