# promtool test rules alerts_test.yml. Each alert is quiet at one time, and fires at a later one.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - { series: 'up{job="crossbook"}', values: 1x9 0x30 }
    alert_rule_test:
      - { alertname: CrossbookDown, eval_time: 10m, exp_alerts: [] }
      - alertname: CrossbookDown
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: critical, job: crossbook }
            exp_annotations: { summary: "Prometheus cannot reach the venue." }

  - interval: 1m
    input_series:
      - { series: 'crossbook_taking_orders', values: 1x9 0x30 }
    alert_rule_test:
      - { alertname: CrossbookNotTakingOrders, eval_time: 10m, exp_alerts: [] }
      - alertname: CrossbookNotTakingOrders
        eval_time: 12m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "The venue is up, but takes no orders." }

  - interval: 1m
    input_series:
      - { series: 'crossbook_journal_failing', values: 0x9 1x30 }
    alert_rule_test:
      - { alertname: CrossbookJournalFailing, eval_time: 9m, exp_alerts: [] }
      - alertname: CrossbookJournalFailing
        eval_time: 10m
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "The journal cannot be written, so order entry has stopped." }

  - interval: 1m
    input_series:
      - { series: 'crossbook_restarts_total{process="shard-0"}', values: 0x4 1x9 2+1x10 }
    alert_rule_test:
      - { alertname: CrossbookProcessRestarting, eval_time: 10m, exp_alerts: [] }
      - alertname: CrossbookProcessRestarting
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning, process: shard-0 }
            exp_annotations: { summary: "shard-0 keeps being restarted." }

  - interval: 1m
    input_series:
      - { series: 'crossbook_quarantined_commands', values: 1x9 2x30 }
    alert_rule_test:
      - { alertname: CrossbookCommandQuarantined, eval_time: 9m, exp_alerts: [] }
      - alertname: CrossbookCommandQuarantined
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "A command kept killing its shard, and its symbol is halted." }

  - interval: 1m
    input_series:
      - { series: 'crossbook_order_latency_seconds_bucket{le="0.001"}', values: 0+100x9 990+90x30 }
      - { series: 'crossbook_order_latency_seconds_bucket{le="0.1"}', values: 0+100x40 }
      - { series: 'crossbook_order_latency_seconds_bucket{le="+Inf"}', values: 0+100x40 }
    alert_rule_test:
      - { alertname: CrossbookSlowReplies, eval_time: 12m, exp_alerts: [] }
      - alertname: CrossbookSlowReplies
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "More than 1% of replies take over 10 ms." }

  - interval: 1m
    input_series:
      - { series: 'crossbook_stalls_total', values: 0+1x9 600+600x30 }
    alert_rule_test:
      - { alertname: CrossbookPushingBack, eval_time: 12m, exp_alerts: [] }
      - alertname: CrossbookPushingBack
        eval_time: 20m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "The pipeline is full, and clients are being made to wait." }

  - interval: 1m
    input_series:
      - { series: 'crossbook_follower_lag_bytes{follower="feed"}', values: 1000x9 100000000x30 }
    alert_rule_test:
      - { alertname: CrossbookFollowerBehind, eval_time: 11m, exp_alerts: [] }
      - alertname: CrossbookFollowerBehind
        eval_time: 13m
        exp_alerts:
          - exp_labels: { severity: warning, follower: feed }
            exp_annotations: { summary: "The feed is far behind the market." }

  - interval: 1m
    input_series:
      - { series: 'crossbook_snapshot_failures_total', values: 0x9 1+1x30 }
    alert_rule_test:
      - { alertname: CrossbookSnapshotsFailing, eval_time: 9m, exp_alerts: [] }
      - alertname: CrossbookSnapshotsFailing
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "Snapshots are failing, so a recovery would take longer." }

  - interval: 1m
    input_series:
      - { series: 'crossbook_standby_lag_commands', values: 50x9 200000x30 }
    alert_rule_test:
      - { alertname: CrossbookStandbyBehind, eval_time: 11m, exp_alerts: [] }
      - alertname: CrossbookStandbyBehind
        eval_time: 13m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "The standby lacks many commands." }

  - interval: 1m
    input_series:
      - { series: 'crossbook_rejects_total', values: 0+100x9 4000+3000x30 }
      - { series: 'crossbook_commands_total', values: 0+6000x40 }
    alert_rule_test:
      - { alertname: CrossbookManyRejects, eval_time: 15m, exp_alerts: [] }
      - alertname: CrossbookManyRejects
        eval_time: 30m
        exp_alerts:
          - exp_labels: { severity: info }
            exp_annotations: { summary: "More than a fifth of commands are rejected." }

  - interval: 1m
    input_series:
      - { series: 'crossbook_venue_up{venue="ARCA"}', values: 1x9 0x30 }
    alert_rule_test:
      - { alertname: CrossbookSelfHelp, eval_time: 14m, exp_alerts: [] }
      - alertname: CrossbookSelfHelp
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: info, venue: ARCA }
            exp_annotations: { summary: "ARCA is under self-help." }

  - interval: 1m
    input_series:
      - { series: 'crossbook_error_positions', values: 0x9 1x30 }
    alert_rule_test:
      - { alertname: CrossbookErrorPositions, eval_time: 24m, exp_alerts: [] }
      - alertname: CrossbookErrorPositions
        eval_time: 26m
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "The error account holds positions." }
