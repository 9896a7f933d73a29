# Alert rules for nodes that are scraped as the job "onlooker". Test: promtool test rules rules-test.yml
groups:
  - name: onlooker
    rules:
      - alert: OnlookerSplitView
        expr: onlooker_alerts_open{kind="split-view"} > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} holds evidence of a split view; see its dashboard."
      - alert: OnlookerCriticalAlert
        expr: onlooker_alerts_open{kind=~"witness-equivocation|trail-broken|trail-rewritten|store-behind|recovering"} > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} has raised {{ $labels.kind }}; see its dashboard."
      - alert: OnlookerDown
        expr: up{job="onlooker"} == 0
        for: 3m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer."
      - alert: OnlookerCannotCosign
        expr: rate(onlooker_pushes_total{outcome="failed"}[2m]) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} answers 503: check its store, its key and its halted logs."
      - alert: OnlookerSheddingLoad
        expr: rate(onlooker_pushes_total{outcome="busy"}[2m]) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} answers 429: it is overloaded, or a client is too noisy."
      - alert: OnlookerNotCosigning
        expr: onlooker_last_cosignature_age_seconds > 3600
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has cosigned nothing for over an hour."
      - alert: OnlookerSlowCommits
        expr: histogram_quantile(0.99, rate(onlooker_commit_seconds_bucket[5m])) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} takes over 250 ms to commit; check its disk."
      - alert: OnlookerDeliveryFailing
        expr: onlooker_channels_failing > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} cannot reach an alert channel; run onlooker status."
      - alert: OnlookerMemberMissing
        expr: onlooker_cluster_members < onlooker_cluster_members_expected
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} sees only part of its cluster, so a fork may go unnoticed."
      - alert: OnlookerPeerDown
        expr: onlooker_peer_up == 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} hears nothing from {{ $labels.peer }}."
      - alert: OnlookerBastionDown
        expr: onlooker_bastion_connected == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is not connected to {{ $labels.bastion }}."
      # The metrics of entries are on admin.listen only.
      - alert: OnlookerUnexpectedMatch
        expr: increase(onlooker_matches_total{expected="false"}[15m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has found an entry that its watch list names; run onlooker matches."
      - alert: OnlookerEntriesBehind
        # The time to catch up is absent while the reader is not gaining on the log.
        expr: onlooker_entries_behind > 0 unless onlooker_entries_catch_up_seconds
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} is not gaining on the entries of {{ $labels.origin }}, so matches come late."
      - alert: OnlookerEntriesPassedOver
        expr: delta(onlooker_entries_passed_over[1h]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} could not match some entries of {{ $labels.origin }}: they were bad or no longer served."
