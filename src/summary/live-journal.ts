import { createHash } from 'node:crypto'
import { existsSync, statSync } from 'node:fs'
import { joinJournals, journalFiles, readJournalFile, type Journal } from './journal.js'

export interface LiveJournal {
  /** Changes whenever a file does. */
  version: string
  read(): Journal
}

/** Returns what looks at the journal as it is now. Only files that have changed are read again. */
export function followJournal(dirOf: () => string): () => LiveJournal {
  let parts = new Map<string, Journal>()
  return () => {
    const dir = dirOf()
    const files = (existsSync(dir) ? journalFiles(dir) : []).map((file) => {
      const stats = statSync(file, { throwIfNoEntry: false })
      return { file, stamp: `${file} ${stats?.size} ${stats?.mtimeMs}` }
    })
    return {
      version: createHash('sha1').update(JSON.stringify(files)).digest('hex'),
      read() {
        parts = new Map(
          files.map(({ file, stamp }) => [stamp, parts.get(stamp) ?? readJournalFile(file)]),
        )
        return joinJournals([...parts.values()])
      },
    }
  }
}
