import type { TextFile } from '../text-file.js'

/** What `init` makes of one file's text. */
export interface Edit {
  /** The new text. Absent when the file stays as it is. */
  text?: string
  /** What the user has to do, because `init` cannot do it safely. */
  tasks?: Task[]
  /** What the user should know. */
  notes?: string[]
}

export interface Task {
  instruction: string
  /** Code to copy, or a command to run. */
  snippet?: string
}

export interface Step extends Edit {
  path: string
  /** Absent for a new file. */
  before?: TextFile
}

/** Thrown with the reason why a file has to be edited by hand. */
export class UnsafeEdit extends Error {}

/** Runs an edit, and turns a refusal into a task that shows what to add. */
export function orByHand(snippet: string, edit: () => Edit): Edit {
  try {
    return edit()
  } catch (error) {
    if (!(error instanceof UnsafeEdit)) throw error
    return { tasks: [{ instruction: `Not changed, because ${error.message}. Add:`, snippet }] }
  }
}
