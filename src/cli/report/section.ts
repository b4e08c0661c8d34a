import type { Finding } from '../../model/finding.js'
import type { JournalEntry } from '../../model/journal.js'
import type { Paint } from '../../reporters/terminal.js'

/** One subject of the report. */
export interface Section<Fields extends object> {
  /** Its fields of `report --json`, and any findings that show only across entries. */
  summarise(entries: JournalEntry[], now: number): Fields & { findings?: Finding[] }
  /** Its tables, or `''` when it has nothing to show. */
  render(fields: Fields, paint: Paint): string
}
