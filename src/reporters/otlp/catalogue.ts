// Every metric. Names are public: see docs/otlp.md.
import type { Definition } from './instruments.js'

const ROUTE = 'http.route'
const JOB = [ROUTE, 'checkup.cron.job']
const POOL = 'db.client.connection.pool.name'

const QUERY_SECONDS = [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10]
const START_SECONDS = [0.05, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2.5, 5, 10, 30]
const RUN_SECONDS = [0.1, 0.5, 1, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600]

function define(
  kind: Definition['kind'],
  name: string,
  unit: string,
  description: string,
  labels: string[],
  boundaries?: number[],
): Definition {
  return { kind, name, unit, description, labels, boundaries }
}

export const METRICS = {
  queries: define(
    'histogram',
    'checkup.request.queries',
    '{query}',
    'Queries in one request',
    [ROUTE],
    [0, 1, 2, 5, 10, 20, 50, 100, 250, 1000],
  ),
  queryDuration: define(
    'histogram',
    'db.client.operation.duration',
    's',
    'How long the app waited for one query',
    ['db.system.name', 'db.operation.name'],
    QUERY_SECONDS,
  ),
  findings: define('counter', 'checkup.findings', '{finding}', 'Sightings of findings', [
    'checkup.rule',
    'checkup.severity',
    ROUTE,
  ]),
  saving: define('counter', 'checkup.saving', 's', 'Time that the fixes of findings would save', [
    'checkup.rule',
    ROUTE,
  ]),
  connections: define(
    'level',
    'db.client.connection.count',
    '{connection}',
    'Connections of pg and mysql2 pools',
    [POOL, 'db.client.connection.state'],
  ),
  maxConnections: define(
    'level',
    'db.client.connection.max',
    '{connection}',
    'The size of those pools',
    [POOL],
  ),
  waiting: define(
    'level',
    'db.client.connection.pending_requests',
    '{request}',
    'Queries that wait for a connection',
    [POOL],
  ),
  constructions: define(
    'counter',
    'checkup.constructions',
    '{construction}',
    'Constructions of singletons and clients',
    ['checkup.singleton', 'code.file.path'],
  ),
  coldStarts: define('counter', 'faas.coldstarts', '{coldstart}', 'First requests of a process', [
    ROUTE,
  ]),
  initDuration: define(
    'histogram',
    'faas.init_duration',
    's',
    'What that request lost to the cold start',
    [ROUTE],
    START_SECONDS,
  ),
  startPhases: define(
    'histogram',
    'checkup.cold_start.duration',
    's',
    "The phases of a route's first request",
    [ROUTE, 'checkup.cold_start.kind', 'checkup.cold_start.phase'],
    START_SECONDS,
  ),
  cronStarts: define('counter', 'checkup.cron.starts', '{run}', 'Cron runs begun', JOB),
  cronRuns: define(
    'counter',
    'checkup.cron.runs',
    '{run}',
    'Cron runs ended: ok, failed, killed or refused',
    [...JOB, 'checkup.cron.outcome'],
  ),
  cronDuration: define(
    'histogram',
    'checkup.cron.duration',
    's',
    'How long a run took',
    JOB,
    RUN_SECONDS,
  ),
  budgetShare: define(
    'gauge',
    'checkup.cron.budget_share',
    '{budget}',
    'How much of its budget the last run used; 1 is all',
    JOB,
  ),
  timeouts: define(
    'counter',
    'faas.timeouts',
    '{timeout}',
    'Cron runs that passed their budget',
    JOB,
  ),
  deadline: define(
    'gauge',
    'checkup.cron.deadline',
    's',
    'When the open run must have ended, since 1970; 0 with none',
    JOB,
  ),
  lastStart: define(
    'gauge',
    'checkup.cron.last_start',
    's',
    'When the last run began, since 1970',
    JOB,
  ),
  longestGap: define(
    'gauge',
    'checkup.cron.longest_gap',
    's',
    "The longest time between two runs on the job's schedule",
    JOB,
  ),
}
