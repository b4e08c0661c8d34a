import type { Journal } from '../../summary/journal.js'
import { followJournal } from '../../summary/live-journal.js'
import type { Shell } from '../command.js'
import { journalSource, type JournalSource } from './journal-source.js'

/** An app's journal, for a command that reads it again and again. */
export interface Recorded extends JournalSource {
  read(): Journal
}

export function followRecorded(
  appFolder: string | undefined,
  journalFlag: string | undefined,
  shell: Shell,
): Recorded {
  // Asked each time, because a custom `distDir` is found only once it has a journal.
  const source = (): JournalSource => journalSource(appFolder, journalFlag, shell)
  const look = followJournal(() => source().dir)
  let last: { version: string; journal: Journal } | undefined
  return {
    appDir: source().appDir,
    get dir() {
      return source().dir
    },
    read() {
      const { version, read } = look()
      if (last?.version !== version) last = { version, journal: read() }
      return last.journal
    },
  }
}
