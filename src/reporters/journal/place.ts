import { path } from '../../platform/builtins.js'

/** Under `cache`, the journal survives the clean with which `next build` starts. */
export const IN_DIST_DIR = 'cache/next-checkup'

/** Where an app's journal is. `NEXT_CHECKUP_DIR` beats the option; both are relative to the app. */
export function journalDir(
  app: { dir: string; distDir: string },
  option?: string,
  env = process.env,
): string {
  const chosen = env.NEXT_CHECKUP_DIR || option
  return chosen ? path.resolve(app.dir, chosen) : path.join(app.distDir, IN_DIST_DIR)
}
