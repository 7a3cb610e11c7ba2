# docs/operations.md says what to do about each.
groups:
  - name: crossbook
    rules:
      - alert: CrossbookDown
        expr: up{job="crossbook"} == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "Prometheus cannot reach the venue." }

      - alert: CrossbookNotTakingOrders
        expr: crossbook_taking_orders == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "The venue is up, but takes no orders." }

      - alert: CrossbookJournalFailing
        expr: crossbook_journal_failing == 1
        labels: { severity: critical }
        annotations: { summary: "The journal cannot be written, so order entry has stopped." }

      - alert: CrossbookProcessRestarting
        expr: increase(crossbook_restarts_total[10m]) > 2
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.process }} keeps being restarted." }

      - alert: CrossbookCommandQuarantined
        expr: delta(crossbook_quarantined_commands[30m]) > 0
        labels: { severity: warning }
        annotations: { summary: "A command kept killing its shard, and its symbol is halted." }

      - alert: CrossbookSlowReplies
        expr: >-
          histogram_quantile(0.99,
          sum by (job, instance, le) (rate(crossbook_order_latency_seconds_bucket[2m]))) > 0.01
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "More than 1% of replies take over 10 ms." }

      - alert: CrossbookPushingBack
        expr: rate(crossbook_stalls_total[2m]) > 1
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "The pipeline is full, and clients are being made to wait." }

      - alert: CrossbookFollowerBehind
        expr: crossbook_follower_lag_bytes > 64 * 1024 * 1024
        for: 2m
        labels: { severity: warning }
        annotations: { summary: "The {{ $labels.follower }} is far behind the market." }

      - alert: CrossbookSnapshotsFailing
        expr: increase(crossbook_snapshot_failures_total[30m]) > 1
        labels: { severity: warning }
        annotations: { summary: "Snapshots are failing, so a recovery would take longer." }

      - alert: CrossbookStandbyBehind
        expr: crossbook_standby_lag_commands > 100000
        for: 2m
        labels: { severity: warning }
        annotations: { summary: "The standby lacks many commands." }

      - alert: CrossbookManyRejects
        expr: >-
          rate(crossbook_rejects_total[5m]) > 1
          and rate(crossbook_rejects_total[5m]) > 0.2 * rate(crossbook_commands_total[5m])
        for: 10m
        labels: { severity: info }
        annotations: { summary: "More than a fifth of commands are rejected." }

      - alert: CrossbookSelfHelp
        expr: crossbook_venue_up == 0
        for: 5m
        labels: { severity: info }
        annotations: { summary: "{{ $labels.venue }} is under self-help." }

      - alert: CrossbookErrorPositions
        expr: crossbook_error_positions > 0
        for: 15m
        labels: { severity: warning }
        annotations: { summary: "The error account holds positions." }
