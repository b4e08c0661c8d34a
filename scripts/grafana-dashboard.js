// Builds the Grafana dashboard. `npm run generate` writes it to dashboards/grafana.json.
import {
  DashboardBuilder,
  DatasourceVariableBuilder,
  QueryVariableBuilder,
  RowBuilder,
} from '@grafana/grafana-foundation-sdk/dashboard'
import * as bargauge from '@grafana/grafana-foundation-sdk/bargauge'
import { DataqueryBuilder } from '@grafana/grafana-foundation-sdk/prometheus'
import * as stat from '@grafana/grafana-foundation-sdk/stat'
import * as timeseries from '@grafana/grafana-foundation-sdk/timeseries'

const DATASOURCE = { type: 'prometheus', uid: '${datasource}' }

const of = (metric, more = '') =>
  `${metric}{service_name=~"$service", checkup_phase=~"$phase"${more && `, ${more}`}}`
const total = (metric, by, more) =>
  `sum${by && ` by (${by})`} (increase(${of(metric, more)}[$__range]))`
const mean = (metric, by, more) =>
  `${total(`${metric}_sum`, by, more)} / ${total(`${metric}_count`, by, more)}`
const rate = (metric, by) => `sum by (${by}) (increase(${of(metric)}[$__rate_interval]))`
const quantile = (share, metric, by) =>
  `histogram_quantile(${share}, ${rate(`${metric}_bucket`, `le, ${by}`)})`

const described = (builder, title, unit, queries, isInstant) =>
  Object.entries(queries).reduce((panel, [legend, expr], index) => {
    const query = new DataqueryBuilder().expr(expr).legendFormat(legend).refId('ABC'[index])
    return panel.withTarget(isInstant ? query.instant() : query.range())
  }, builder.title(title).unit(unit).datasource(DATASOURCE))

const figure = (title, expr) =>
  described(new stat.PanelBuilder(), title, 'short', { [title]: expr }, true)
    .decimals(0)
    .span(6)
    .height(4)
const bars = (title, unit, queries) =>
  described(new bargauge.PanelBuilder(), title, unit, queries, true)
    .orientation('horizontal')
    .min(0)
    .span(12)
    .height(8)
const lines = (title, unit, queries) =>
  described(new timeseries.PanelBuilder(), title, unit, queries, false).min(0).span(12).height(8)

const JOB = 'checkup_cron_job'
const ROWS = {
  Overview: [
    figure('Requests', total('checkup_request_queries_count', '')),
    figure('Findings', `${total('checkup_findings_total', '')} or vector(0)`),
    figure('Cold starts', `${total('faas_coldstarts_total', '')} or vector(0)`),
    figure(
      'Failed cron runs',
      `${total('checkup_cron_runs_total', '', 'checkup_cron_outcome=~"failed|killed"')} or vector(0)`,
    ),
  ],
  Queries: [
    bars('Findings by rule and route', 'short', {
      '{{checkup_rule}} {{http_route}}': `topk(15, ${total('checkup_findings_total', 'checkup_rule, http_route')} > 0)`,
    }),
    bars('Time that fixes would save', 's', {
      '{{checkup_rule}} {{http_route}}': `topk(15, ${total('checkup_saving_seconds_total', 'checkup_rule, http_route')} > 0)`,
    }),
    bars('Queries per request', 'short', {
      '{{http_route}}': `topk(15, ${mean('checkup_request_queries', 'http_route')} > 0)`,
    }),
    lines('Query duration, 95th percentile', 's', {
      '{{db_system_name}} {{db_operation_name}}': quantile(
        0.95,
        'db_client_operation_duration_seconds',
        'db_system_name, db_operation_name',
      ),
    }),
    lines('Pool use', 'short', {
      '{{db_client_connection_state}}': `sum by (db_client_connection_state) (${of('db_client_connection_count')})`,
      size: `sum(${of('db_client_connection_max')})`,
      waiting: `sum(${of('db_client_connection_pending_requests')})`,
    }),
  ],
  'Singletons and cold starts': [
    bars('Constructions in the worst process', 'short', {
      '{{checkup_singleton}} {{code_file_path}}': `max by (checkup_singleton, code_file_path) (last_over_time(${of('checkup_constructions_total')}[$__range]))`,
    }),
    bars('Mean cold start, by phase', 's', {
      '{{checkup_cold_start_phase}}': mean(
        'checkup_cold_start_duration_seconds',
        'checkup_cold_start_phase',
        'checkup_cold_start_kind="process"',
      ),
    }),
  ],
  'Cron jobs': [
    lines('Share of budget', 'percentunit', {
      [`{{${JOB}}}`]: `max by (${JOB}) (max_over_time(${of('checkup_cron_budget_share')}[$__rate_interval]))`,
    }),
    bars('Mean run', 's', { [`{{${JOB}}}`]: mean('checkup_cron_duration_seconds', JOB) }),
    bars('Runs by outcome', 'short', {
      [`{{${JOB}}} {{checkup_cron_outcome}}`]: total(
        'checkup_cron_runs_total',
        `${JOB}, checkup_cron_outcome`,
      ),
    }),
    bars('Time since the last start', 's', {
      [`{{${JOB}}}`]: `time() - max by (${JOB}) (last_over_time(${of('checkup_cron_last_start_seconds')}[32d]) > 0)`,
    }),
  ],
}

const variable = (name, label) =>
  new QueryVariableBuilder(name)
    .datasource(DATASOURCE)
    .query(`label_values(checkup_request_queries_count, ${label})`)
    .refresh(2)
    .multi(true)

export function grafanaDashboard() {
  const dashboard = new DashboardBuilder('next-checkup')
    .uid('next-checkup')
    .time({ from: 'now-24h', to: 'now' })
    .withVariable(new DatasourceVariableBuilder('datasource').type('prometheus'))
    .withVariable(variable('service', 'service_name').includeAll(true).allValue('.+'))
    .withVariable(
      variable('phase', 'checkup_phase').current({ text: 'production', value: 'production' }),
    )
  for (const [title, panels] of Object.entries(ROWS)) {
    dashboard.withRow(new RowBuilder(title))
    for (const panel of panels) dashboard.withPanel(panel)
  }
  return dashboard.build()
}
