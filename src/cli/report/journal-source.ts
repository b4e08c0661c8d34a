import { existsSync, readdirSync, statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { IN_DIST_DIR, journalDir } from '../../reporters/journal/place.js'
import { InputError, type Shell } from '../command.js'

export interface JournalSource {
  appDir: string
  /** It may not exist yet. */
  dir: string
}

function subfolders(dir: string): string[] {
  try {
    return readdirSync(dir, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && !['node_modules', '.git'].includes(entry.name))
      .map((entry) => join(dir, entry.name))
  } catch {
    return []
  }
}

/** Finds a custom `distDir` by the journal in it, since reading the config would mean running it. */
function findDistDir(appDir: string): string {
  const usual = join(appDir, '.next')
  const hasJournal = (dir: string): boolean => existsSync(join(dir, IN_DIST_DIR))
  if (hasJournal(usual)) return usual
  const children = subfolders(appDir)
  const grandchildren = children.filter((dir) => !existsSync(join(dir, 'package.json')))
  return children.find(hasJournal) ?? grandchildren.flatMap(subfolders).find(hasJournal) ?? usual
}

/** The app that a command was pointed at, and its journal. `--journal` beats `NEXT_CHECKUP_DIR`. */
export function journalSource(
  argument: string | undefined,
  journalFlag: string | undefined,
  shell: Shell,
): JournalSource {
  const appDir = resolve(shell.cwd, argument ?? '.')
  if (!statSync(appDir, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`${appDir} is not a folder.`)
  }
  const dir = journalFlag
    ? resolve(shell.cwd, journalFlag)
    : journalDir({ dir: appDir, distDir: findDistDir(appDir) }, undefined, shell.env)
  if (statSync(dir, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new InputError(`${dir} is a file. A journal is the folder that holds such files.`)
  }
  return { appDir, dir }
}
