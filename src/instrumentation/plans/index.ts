// In dev, a request's record waits until Postgres has said which indexes its statements lack.
import type { CallGroup } from '../../model/call.js'
import type { PlanFacts } from '../../model/plan.js'
import type { CheckupRecord, Emit } from '../../model/record.js'
import { guarded } from '../../platform/notices.js'
import { parseStatement } from '../../sql/statement.js'
import type { LiveRequest } from '../requests/live-request.js'
import { observe } from '../requests/observers.js'
import { liveScope, scopes } from '../requests/scope.js'
import type { Sent } from './connection.js'
import { followPg } from './pg.js'
import { cannotAsk, Planner, type Asked } from './planner.js'
import { followPostgresJs } from './postgres-js.js'
import { prismaNames, readPrismaSchemas } from './prisma-names.js'
import { noteSession, settingOf } from './sessions.js'

const PART = 'Asking Postgres about indexes'
const MAX_SHAPES = 200
const MAX_DATABASES = 20
const MAX_SQL_LENGTH = 200_000
/** After this long, a record goes on with the answers that there are. */
const MAX_HOLD_MS = 5000
const SEARCHES = /^(SELECT|UPDATE|DELETE|MERGE)$/

interface Wanted {
  group: CallGroup
  asked: Asked
  planner: Planner
}

export interface PlanSettings {
  appDir: string
  /** Whether nothing is to be asked for this route. */
  skips(route: string): boolean
}

/** Returns what to emit requests with. Call it before requests are watched. */
export function watchPlans({ appDir, skips }: PlanSettings, emit: Emit): Emit {
  const sentBy = new WeakMap<LiveRequest, Map<string, Asked>>()
  const wantedFor = new WeakMap<CheckupRecord, Wanted[]>()
  const planners = new Map<string, Planner>()
  const named = new WeakSet<PlanFacts>()
  const held = new Set<() => void>()
  // Our statements belong to no request, and to no span of the app's tracer.
  const apart = scopes.run(undefined, () =>
    process.getBuiltinModule('node:async_hooks').AsyncLocalStorage.snapshot(),
  )
  let isExiting = false

  function meet(sent: Sent): void {
    noteSession(sent)
    const { sql } = sent
    const scope = liveScope()
    if (!scope || scope.ignored || sql.length > MAX_SQL_LENGTH) return
    const { key, kind, operation, summary } = parseStatement(sql, 'postgres').shape
    if (kind === 'control' || !(SEARCHES.test(operation) || summary.includes(' SELECT '))) return
    const shapes = sentBy.get(scope.request) ?? new Map<string, Asked>()
    sentBy.set(scope.request, shapes)
    const setting = !shapes.has(key) && shapes.size < MAX_SHAPES && settingOf(sent)
    if (!setting) return
    const connector = sent.connector()
    if (connector) shapes.set(key, { ...setting, key, sql, connector })
    else cannotAsk("the settings of the app's client are out of reach")
  }

  function plannerOf({ connector: { id } }: Asked): Planner {
    const planner = planners.get(id) ?? new Planner()
    planners.set(id, planner)
    if (planners.size > MAX_DATABASES) planners.delete(planners.keys().next().value!)
    return planner
  }

  const attach = guarded(PART, (wanted: Wanted[]) => {
    let schemas: string | undefined
    for (const { group, asked, planner } of wanted) {
      const plan = (group.plan = planner.answerTo(asked))
      if (!plan || group.orm !== 'prisma' || named.has(plan)) continue
      named.add(plan)
      for (const index of plan.missing)
        index.prisma = prismaNames((schemas ??= readPrismaSchemas(appDir)), index)
    }
  })

  const learn = guarded(PART, (wanted: Wanted[]) =>
    [...new Set(wanted.map(({ planner }) => planner))].flatMap((planner) => {
      const questions = wanted.filter((one) => one.planner === planner).map(({ asked }) => asked)
      return apart(() => planner.learn(questions)) ?? []
    }),
  )

  followPg(meet)
  followPostgresJs(meet)
  observe(PART, {
    finished(request, record) {
      const shapes = sentBy.get(request)
      sentBy.delete(request)
      if (!shapes || skips(record.route)) return
      const wanted = request.calls.queries.groups.flatMap(({ index, first }): Wanted[] => {
        const group = record.queries[index]!
        const asked = shapes.get(first.statement.shape.key)
        if (asked?.connector.driver !== group.driver || group.ignored) return []
        // The same shape on a second database is another group, of which nothing was noted.
        shapes.delete(asked.key)
        return group.failures < group.count ? [{ group, asked, planner: plannerOf(asked) }] : []
      })
      wantedFor.set(record, wanted)
    },
  })
  process.prependOnceListener('exit', () => {
    isExiting = true
    for (const release of held) release()
  })

  return (record) => {
    const wanted = wantedFor.get(record) ?? []
    wantedFor.delete(record)
    const pending = (!isExiting && learn(wanted)) || []
    const release = (): void => {
      if (!held.delete(release)) return
      attach(wanted)
      emit(record)
    }
    held.add(release)
    if (pending.length === 0) return release()
    setTimeout(release, MAX_HOLD_MS).unref()
    void Promise.all(pending).then(release)
  }
}
