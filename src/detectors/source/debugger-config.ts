import { launchRepairs } from '../../analysis/launch-config/index.js'
import { defineSourceRule } from './rule.js'

export const debuggerConfig = defineSourceRule({
  id: 'debugger-config',
  severity: 'warn',
  revision: 2,
  finds:
    'A configuration in `.vscode/launch.json` starts or attaches to the dev server in a way that keeps server breakpoints from binding.',
  why: 'The debugger attaches, the breakpoint stays grey, and nothing says why.',
  wrong:
    '{ "type": "node", "request": "launch", "program": "node_modules/next/dist/bin/next", "sourceMaps": false }',
  right: '{ "type": "node", "request": "launch", "program": "node_modules/next/dist/bin/next" }',
  silentOn:
    'Browser configurations, other programs, and path overrides that match nothing and so do no harm.',

  *checkProject({ launch }) {
    for (const { problem, isMistyped } of launch ? launchRepairs(launch.text, launch.app) : []) {
      const { message, fix, subject, offset } = problem
      yield {
        message,
        subject,
        revision: isMistyped ? 2 : undefined,
        file: launch,
        at: { start: offset },
        fix: `${fix} \`next-checkup init --vscode\` does it.`,
      }
    }
  },
})
