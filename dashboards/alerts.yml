groups:
  - name: next-checkup
    rules:
      - alert: NewNPlusOne
        expr: |
          sum by (service_name, http_route, checkup_rule) (
            increase(checkup_findings_total{checkup_phase="production", checkup_rule=~"n-plus-one-.*"}[15m])
          ) > 0
          unless
          sum by (service_name, http_route, checkup_rule) (
            increase(checkup_findings_total{checkup_phase="production", checkup_rule=~"n-plus-one-.*"}[7d] offset 15m)
          ) > 0
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.http_route }} has an N+1 that it did not have in the last week.'

      - alert: CronNearBudget
        expr: |
          max by (service_name, checkup_cron_job) (
            last_over_time(checkup_cron_budget_share{checkup_phase="production"}[1h])
          ) >= 0.8
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.checkup_cron_job }} used 80% or more of its time budget.'

      - alert: CronFailed
        expr: |
          sum by (service_name, checkup_cron_job) (
            increase(checkup_cron_runs_total{checkup_phase="production", checkup_cron_outcome="failed"}[1h])
          ) > 0
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.checkup_cron_job }} failed in the last hour.'

      # A killed process leaves its open run's deadline as its last word.
      - alert: CronNeverFinished
        expr: |
          min by (service_name, checkup_cron_job) (
            last_over_time(checkup_cron_deadline_seconds{checkup_phase="production"}[6h]) > 0
          ) < time() - 120
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.checkup_cron_job }} started, and had not finished by its deadline.'

      # The hour allows for schedulers that promise only the hour, and for a change of the clocks.
      - alert: CronMissed
        expr: |
          time() - max by (service_name, checkup_cron_job) (
            last_over_time(checkup_cron_last_start_seconds{checkup_phase="production"}[32d])
          )
          > max by (service_name, checkup_cron_job) (
            last_over_time(checkup_cron_longest_gap_seconds{checkup_phase="production"}[32d])
            + clamp_max(last_over_time(checkup_cron_longest_gap_seconds{checkup_phase="production"}[32d]) / 2, 3600)
          ) + 120
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.checkup_cron_job }} has missed a scheduled run.'

      - alert: SlowColdStarts
        expr: |
          histogram_quantile(0.5, sum by (service_name, le) (
            increase(faas_init_duration_seconds_bucket{checkup_phase="production"}[1h])
          )) > 2.5
          and
          sum by (service_name) (increase(faas_init_duration_seconds_count{checkup_phase="production"}[1h])) >= 3
        labels: { severity: warning }
        annotations:
          summary: 'Half of the cold starts of {{ $labels.service_name }} take over 2.5 s.'

      # Bundle layers explain a handful in one process. Twenty in half an hour keep coming.
      - alert: GrowingConstructions
        expr: |
          max by (service_name, checkup_singleton, code_file_path) (
            increase(checkup_constructions_total{checkup_phase="production"}[30m])
          ) > 20
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.checkup_singleton }} in {{ $labels.code_file_path }} is constructed again and again.'
