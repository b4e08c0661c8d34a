// Puts questions to one database, one at a time, and remembers the answers until its schema changes.
import type { PlanFacts } from '../../model/plan.js'
import { now } from '../../platform/clock.js'
import { notice } from '../../platform/notices.js'
import { SCHEMA_STAMP } from './catalog.js'
import type { Connection, Connector } from './connection.js'
import { explain, isPassing, type Question } from './explain.js'

const MAX_ANSWERS = 2000
const MAX_WAITING = 100
const IDLE_MS = 2000
const RETRY_MS = 60_000
/** For this long, statements that had their indexes are taken to have them still. */
const TRUSTED_MS = 5000
/** The limit for one answer, where the network is gone and Postgres's own timeouts cannot help. */
const SILENCE_MS = 15_000

export interface Asked extends Question {
  /** The statement's shape. */
  key: string
  connector: Connector
}

/** Only its code: an error's message may quote a statement or a connection string. */
function codeOf(error: unknown): string | undefined {
  const { code } = (error ?? {}) as { code?: unknown }
  return typeof code === 'string' && /^[A-Z\d_]{1,40}$/.test(code) ? code : undefined
}

export function cannotAsk(reason: string): void {
  notice(
    `missing-index cannot ask Postgres for plans on a connection of its own (${reason}), so indexes go unchecked. The app is not affected. To stop it trying, set rules: { 'missing-index': 'off' }.`,
    'missing-index',
  )
}

const keyOf = ({ key, searchPath = '' }: Asked): string => `${searchPath}\0${key}`

export class Planner {
  private readonly answers = new Map<string, PlanFacts | undefined>()
  private connection: Connection | undefined
  private stamp: string | undefined
  private stampedAt = -Infinity
  private failedAt = -Infinity
  private queue: Promise<void> = Promise.resolve()
  private waiting = 0
  private timer: NodeJS.Timeout | undefined

  answerTo(asked: Asked): PlanFacts | undefined {
    return this.answers.get(keyOf(asked))
  }

  /** Brings the answers up to date. Returns nothing if there is nothing to wait for, and never rejects. */
  learn(questions: Asked[]): Promise<void> | undefined {
    const isSettled = (asked: Asked): boolean =>
      this.answers.has(keyOf(asked)) && !this.answerTo(asked)?.missing.length
    if (now() - this.stampedAt < TRUSTED_MS && questions.every(isSettled)) return undefined
    if (this.isResting() || this.waiting >= MAX_WAITING) return undefined
    this.waiting++
    return (this.queue = this.queue.then(async () => {
      if (!this.isResting()) await this.ask(questions).catch((error) => this.fail(error))
      if (--this.waiting > 0) return
      if (this.connection?.mayLinger) this.closeIn(IDLE_MS)
      else this.close()
    }))
  }

  private isResting(): boolean {
    return now() - this.failedAt < RETRY_MS
  }

  private async ask(questions: Asked[]): Promise<void> {
    this.closeIn(SILENCE_MS)
    // One that has lingered may have been ended by the server.
    let stamp = await this.connection?.ask(SCHEMA_STAMP).catch(() => this.close())
    const connection = (this.connection ??= await questions[0]!.connector.open())
    stamp ??= await connection.ask(SCHEMA_STAMP)
    if (stamp !== this.stamp) this.answers.clear()
    this.stamp = stamp
    this.stampedAt = now()

    for (const asked of questions) {
      if (this.answers.has(keyOf(asked))) continue
      this.closeIn(SILENCE_MS)
      try {
        this.remember(asked, await explain(connection, asked))
      } catch (error) {
        if (!isPassing(error)) throw error
      }
    }
  }

  private remember(asked: Asked, facts: PlanFacts | undefined): void {
    this.answers.set(keyOf(asked), facts)
    if (this.answers.size > MAX_ANSWERS) this.answers.delete(this.answers.keys().next().value!)
  }

  private fail(error: unknown): void {
    this.failedAt = now()
    this.answers.clear()
    this.close()
    cannotAsk(codeOf(error) ?? 'no answer')
  }

  private closeIn(ms: number): void {
    clearTimeout(this.timer)
    this.timer = setTimeout(() => this.close(), ms).unref()
  }

  private close(): undefined {
    clearTimeout(this.timer)
    this.connection?.close().catch(() => {})
    this.connection = undefined
  }
}
