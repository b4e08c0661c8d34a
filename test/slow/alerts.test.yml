# Unit tests of the alert rules, for vmalert-tool. Their clock starts at 0.
rule_files:
  - ../../dashboards/alerts.yml
evaluation_interval: 1m
tests:
  - name: a new N+1 fires, also from an instance's only request; an old one and another rule do not
    interval: 1m
    input_series:
      - series: checkup_findings_total{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_rule="n-plus-one-query",http_route="/new"}
        values: _x55 0 1
      - series: checkup_findings_total{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_rule="n-plus-one-query",http_route="/old"}
        values: 0+1x60
      - series: checkup_findings_total{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_rule="slow-query",http_route="/other"}
        values: _x55 0 1
    alert_rule_test:
      - eval_time: 60m
        alertname: NewNPlusOne
        exp_alerts:
          - exp_labels:
              service_name: shop
              http_route: /new
              checkup_rule: n-plus-one-query
              severity: warning
            exp_annotations:
              summary: /new has an N+1 that it did not have in the last week.
  - name: only a job whose last run was near its budget fires
    interval: 1m
    input_series:
      - series: checkup_cron_budget_share{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_cron_job="/near"}
        values: 0.5 0.85
      - series: checkup_cron_budget_share{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_cron_job="/mended"}
        values: 0.9 0.3
    alert_rule_test:
      - eval_time: 10m
        alertname: CronNearBudget
        exp_alerts:
          - exp_labels:
              service_name: shop
              checkup_cron_job: /near
              severity: warning
            exp_annotations:
              summary: /near used 80% or more of its time budget.
  - name: a failed run fires; one that went well or was refused does not
    interval: 1m
    input_series:
      - series: checkup_cron_runs_total{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_cron_job="/gone",checkup_cron_outcome="failed"}
        values: 0 1
      - series: checkup_cron_runs_total{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_cron_job="/fine",checkup_cron_outcome="ok"}
        values: 0 1
      - series: checkup_cron_runs_total{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_cron_job="/fine",checkup_cron_outcome="refused"}
        values: 0 1
    alert_rule_test:
      - eval_time: 10m
        alertname: CronFailed
        exp_alerts:
          - exp_labels:
              service_name: shop
              checkup_cron_job: /gone
              severity: critical
            exp_annotations:
              summary: /gone failed in the last hour.
  - name: a killed run fires; one that ended or still has time does not
    interval: 1m
    input_series:
      - series: checkup_cron_deadline_seconds{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_cron_job="/killed"}
        values: '300'
      - series: checkup_cron_deadline_seconds{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_cron_job="/ended"}
        values: 300 0
      - series: checkup_cron_deadline_seconds{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_cron_job="/going"}
        values: '3000'
    alert_rule_test:
      - eval_time: 20m
        alertname: CronNeverFinished
        exp_alerts:
          - exp_labels:
              service_name: shop
              checkup_cron_job: /killed
              severity: critical
            exp_annotations:
              summary: /killed started, and had not finished by its deadline.
  - name: a missed run fires; a run on another instance counts
    interval: 1m
    input_series:
      - series: checkup_cron_last_start_seconds{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_cron_job="/missed"}
        values: '1'
      - series: checkup_cron_longest_gap_seconds{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_cron_job="/missed"}
        values: '600'
      - series: checkup_cron_last_start_seconds{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_cron_job="/moved"}
        values: '1'
      - series: checkup_cron_last_start_seconds{service_name="shop",checkup_phase="production",service_instance_id="b",checkup_cron_job="/moved"}
        values: _x25 1500
      - series: checkup_cron_longest_gap_seconds{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_cron_job="/moved"}
        values: '600'
    alert_rule_test:
      - eval_time: 30m
        alertname: CronMissed
        exp_alerts:
          - exp_labels:
              service_name: shop
              checkup_cron_job: /missed
              severity: critical
            exp_annotations:
              summary: /missed has missed a scheduled run.
  - name: slow cold starts fire; fast ones and a single slow one do not
    interval: 1m
    input_series:
      - series: faas_init_duration_seconds_bucket{service_name="shop",checkup_phase="production",service_instance_id="a",le="1"}
        values: 0x5 0x5
      - series: faas_init_duration_seconds_bucket{service_name="shop",checkup_phase="production",service_instance_id="a",le="2.5"}
        values: 0x5 0x5
      - series: faas_init_duration_seconds_bucket{service_name="shop",checkup_phase="production",service_instance_id="a",le="5"}
        values: 0x5 4x5
      - series: faas_init_duration_seconds_bucket{service_name="shop",checkup_phase="production",service_instance_id="a",le="+Inf"}
        values: 0x5 4x5
      - series: faas_init_duration_seconds_count{service_name="shop",checkup_phase="production",service_instance_id="a"}
        values: 0x5 4x5
      - series: faas_init_duration_seconds_bucket{service_name="fast",checkup_phase="production",service_instance_id="a",le="1"}
        values: 0x5 4x5
      - series: faas_init_duration_seconds_bucket{service_name="fast",checkup_phase="production",service_instance_id="a",le="2.5"}
        values: 0x5 4x5
      - series: faas_init_duration_seconds_bucket{service_name="fast",checkup_phase="production",service_instance_id="a",le="5"}
        values: 0x5 4x5
      - series: faas_init_duration_seconds_bucket{service_name="fast",checkup_phase="production",service_instance_id="a",le="+Inf"}
        values: 0x5 4x5
      - series: faas_init_duration_seconds_count{service_name="fast",checkup_phase="production",service_instance_id="a"}
        values: 0x5 4x5
      - series: faas_init_duration_seconds_bucket{service_name="rare",checkup_phase="production",service_instance_id="a",le="1"}
        values: 0x5 0x5
      - series: faas_init_duration_seconds_bucket{service_name="rare",checkup_phase="production",service_instance_id="a",le="2.5"}
        values: 0x5 0x5
      - series: faas_init_duration_seconds_bucket{service_name="rare",checkup_phase="production",service_instance_id="a",le="5"}
        values: 0x5 1x5
      - series: faas_init_duration_seconds_bucket{service_name="rare",checkup_phase="production",service_instance_id="a",le="+Inf"}
        values: 0x5 1x5
      - series: faas_init_duration_seconds_count{service_name="rare",checkup_phase="production",service_instance_id="a"}
        values: 0x5 1x5
    alert_rule_test:
      - eval_time: 10m
        alertname: SlowColdStarts
        exp_alerts:
          - exp_labels:
              service_name: shop
              severity: warning
            exp_annotations:
              summary: Half of the cold starts of shop take over 2.5 s.
  - name: a growing count fires; one for each layer does not
    interval: 1m
    input_series:
      - series: checkup_constructions_total{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_singleton="Pool",code_file_path="leak.ts"}
        values: 0+5x40
      - series: checkup_constructions_total{service_name="shop",checkup_phase="production",service_instance_id="a",checkup_singleton="Pool",code_file_path="db.ts"}
        values: 0 5x40
    alert_rule_test:
      - eval_time: 35m
        alertname: GrowingConstructions
        exp_alerts:
          - exp_labels:
              service_name: shop
              checkup_singleton: Pool
              code_file_path: leak.ts
              severity: warning
            exp_annotations:
              summary: Pool in leak.ts is constructed again and again.
