# Each rule is quiet at one time, and fires at a later one. A value lasts a minute.
rule_files: [rules.yml]
tests:
  - name: a fork pages at once
    interval: 1m
    input_series:
      - { series: 'onlooker_alerts_open{instance="w1",kind="split-view"}', values: 0 0 1x5 }
      - { series: 'onlooker_alerts_open{instance="w1",kind="unproven"}', values: 3x7 }
    alert_rule_test:
      - { alertname: OnlookerSplitView, eval_time: 1m, exp_alerts: [] }
      - alertname: OnlookerSplitView
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, instance: w1, kind: split-view }
            exp_annotations: { summary: "w1 holds evidence of a split view; see its dashboard." }
  - name: the other critical kinds page, and warnings do not
    interval: 1m
    input_series:
      - { series: 'onlooker_alerts_open{instance="w1",kind="store-behind"}', values: 0 0 1x5 }
      - { series: 'onlooker_alerts_open{instance="w1",kind="stale"}', values: 1x7 }
    alert_rule_test:
      - { alertname: OnlookerCriticalAlert, eval_time: 1m, exp_alerts: [] }
      - alertname: OnlookerCriticalAlert
        eval_time: 2m
        exp_alerts:
          - exp_labels: { severity: critical, instance: w1, kind: store-behind }
            exp_annotations: { summary: "w1 has raised store-behind; see its dashboard." }
  - name: a restart is no outage
    interval: 1m
    input_series:
      - { series: 'up{instance="w1",job="onlooker"}', values: 1 0 1 0x9 }
    alert_rule_test:
      - { alertname: OnlookerDown, eval_time: 2m, exp_alerts: [] }
      - alertname: OnlookerDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: critical, instance: w1, job: onlooker }
            exp_annotations: { summary: "w1 does not answer." }
  - name: one 503 does not page
    interval: 1m
    input_series:
      - { series: 'onlooker_pushes_total{instance="w1",outcome="failed"}', values: 0 1x9 2+5x10 }
    alert_rule_test:
      - { alertname: OnlookerCannotCosign, eval_time: 7m, exp_alerts: [] }
      - alertname: OnlookerCannotCosign
        eval_time: 18m
        exp_alerts:
          - exp_labels: { severity: critical, instance: w1, outcome: failed }
            exp_annotations: { summary: "w1 answers 503: check its store, its key and its halted logs." }
  - name: a burst is no overload
    interval: 1m
    input_series:
      - { series: 'onlooker_pushes_total{instance="w1",outcome="busy"}', values: 0 90x13 100+50x15 }
    alert_rule_test:
      - { alertname: OnlookerSheddingLoad, eval_time: 12m, exp_alerts: [] }
      - alertname: OnlookerSheddingLoad
        eval_time: 28m
        exp_alerts:
          - exp_labels: { severity: warning, instance: w1, outcome: busy }
            exp_annotations: { summary: "w1 answers 429: it is overloaded, or a client is too noisy." }
  - name: an hour with no cosignature
    interval: 1m
    input_series:
      - { series: 'onlooker_last_cosignature_age_seconds{instance="w1"}', values: 0+60x70 }
    alert_rule_test:
      - { alertname: OnlookerNotCosigning, eval_time: 60m, exp_alerts: [] }
      - alertname: OnlookerNotCosigning
        eval_time: 68m
        exp_alerts:
          - exp_labels: { severity: warning, instance: w1 }
            exp_annotations: { summary: "w1 has cosigned nothing for over an hour." }
  - name: commits that stay slow
    interval: 1m
    input_series:
      - { series: 'onlooker_commit_seconds_bucket{instance="w1",le="0.25"}', values: 0+10x15 150x20 }
      - { series: 'onlooker_commit_seconds_bucket{instance="w1",le="1.0"}', values: 0+10x36 }
      - { series: 'onlooker_commit_seconds_bucket{instance="w1",le="+Inf"}', values: 0+10x36 }
    alert_rule_test:
      - { alertname: OnlookerSlowCommits, eval_time: 15m, exp_alerts: [] }
      - alertname: OnlookerSlowCommits
        eval_time: 30m
        exp_alerts:
          - exp_labels: { severity: warning, instance: w1 }
            exp_annotations: { summary: "w1 takes over 250 ms to commit; check its disk." }
  - name: a channel that stays down
    interval: 1m
    input_series:
      - { series: 'onlooker_channels_failing{instance="w1"}', values: 1x12 }
    alert_rule_test:
      - { alertname: OnlookerDeliveryFailing, eval_time: 9m, exp_alerts: [] }
      - alertname: OnlookerDeliveryFailing
        eval_time: 11m
        exp_alerts:
          - exp_labels: { severity: warning, instance: w1 }
            exp_annotations: { summary: "w1 cannot reach an alert channel; run onlooker status." }
  - name: a member that stays away
    interval: 1m
    input_series:
      - { series: 'onlooker_cluster_members{instance="w1"}', values: 3x6 2x8 }
      - { series: 'onlooker_cluster_members_expected{instance="w1"}', values: 3x15 }
    alert_rule_test:
      - { alertname: OnlookerMemberMissing, eval_time: 8m, exp_alerts: [] }
      - alertname: OnlookerMemberMissing
        eval_time: 13m
        exp_alerts:
          - exp_labels: { severity: warning, instance: w1 }
            exp_annotations: { summary: "w1 sees only part of its cluster, so a fork may go unnoticed." }
  - name: a peer that stays silent
    interval: 1m
    input_series:
      - { series: 'onlooker_peer_up{instance="w1",peer="https://other.example"}', values: 0x17 }
    alert_rule_test:
      - { alertname: OnlookerPeerDown, eval_time: 14m, exp_alerts: [] }
      - alertname: OnlookerPeerDown
        eval_time: 16m
        exp_alerts:
          - exp_labels: { severity: warning, instance: w1, peer: "https://other.example" }
            exp_annotations: { summary: "w1 hears nothing from https://other.example." }
  - name: a bastion that stays away
    interval: 1m
    input_series:
      - { series: 'onlooker_bastion_connected{instance="w1",bastion="b.example:443"}', values: 0x7 }
    alert_rule_test:
      - { alertname: OnlookerBastionDown, eval_time: 4m, exp_alerts: [] }
      - alertname: OnlookerBastionDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: { severity: warning, instance: w1, bastion: "b.example:443" }
            exp_annotations: { summary: "w1 is not connected to b.example:443." }
  - name: a match, unless it is the owner's own
    interval: 1m
    input_series:
      - { series: 'onlooker_matches_total{instance="w1",expected="true"}', values: 0+1x30 }
      - { series: 'onlooker_matches_total{instance="w1",expected="false"}', values: 0x5 1x25 }
    alert_rule_test:
      - { alertname: OnlookerUnexpectedMatch, eval_time: 5m, exp_alerts: [] }
      - alertname: OnlookerUnexpectedMatch
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, instance: w1, expected: "false" }
            exp_annotations: { summary: "w1 has found an entry that its watch list names; run onlooker matches." }
      - { alertname: OnlookerUnexpectedMatch, eval_time: 25m, exp_alerts: [] }
  - name: a reader that loses ground, beside one that works off a backlog
    interval: 1m
    input_series:
      - { series: 'onlooker_entries_behind{instance="w1",origin="slow"}', values: 100+10x35 }
      - { series: 'onlooker_entries_behind{instance="w1",origin="old"}', values: 9000-10x35 }
      - { series: 'onlooker_entries_catch_up_seconds{instance="w1",origin="old"}', values: 54000-60x35 }
    alert_rule_test:
      - { alertname: OnlookerEntriesBehind, eval_time: 29m, exp_alerts: [] }
      - alertname: OnlookerEntriesBehind
        eval_time: 31m
        exp_alerts:
          - exp_labels: { severity: warning, instance: w1, origin: slow }
            exp_annotations: { summary: "w1 is not gaining on the entries of slow, so matches come late." }
  - name: entries that are newly passed over
    interval: 1m
    input_series:
      - { series: 'onlooker_entries_passed_over{instance="w1",origin="log"}', values: 256x5 257x5 }
    alert_rule_test:
      - { alertname: OnlookerEntriesPassedOver, eval_time: 5m, exp_alerts: [] }
      - alertname: OnlookerEntriesPassedOver
        eval_time: 7m
        exp_alerts:
          - exp_labels: { severity: warning, instance: w1, origin: log }
            exp_annotations: { summary: "w1 could not match some entries of log: they were bad or no longer served." }
