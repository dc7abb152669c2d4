# Prometheus rules for armp. docs/operations.md says what to do about each alert.
# Without the chart, change the job in the selectors to the one that scrapes your replicas.
groups:
  - name: armp
    rules:
      - alert: ArmpDown
        expr: absent(armp_ready{job="armp"} == 1)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No armp replica is ready, so no request is answered.
          runbook: docs/operations.md#armpdown

      - alert: ArmpReplicaDown
        expr: up{job="armp"} == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "The replica {{ $labels.instance }} cannot be scraped."
          runbook: docs/operations.md#armpreplicadown

      - alert: ArmpDependencyDown
        expr: armp_dependency_down{job="armp"} == 1
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "The replica {{ $labels.instance }} cannot reach {{ $labels.dependency }}."
          runbook: docs/operations.md#armpdependencydown

      - alert: ArmpEventsLate
        expr: max by (job, namespace) (armp_oldest_unpublished_age_seconds{job="armp"}) > 60
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "A change has waited {{ $value | humanizeDuration }} for its events, so listeners hold old trees."
          runbook: docs/operations.md#armpeventslate

      - alert: ArmpBacklogUnknown
        expr: count by (job, namespace) (armp_ready{job="armp"} == 1) unless on (job, namespace) armp_oldest_unpublished_age_seconds{job="armp"}
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: No replica can measure the backlog, so events may be late with no alert.
          runbook: docs/operations.md#armpbacklogunknown

      - alert: ArmpPublishFailing
        expr: sum by (job, namespace) (rate(armp_publish_failures_total{job="armp"}[2m])) > 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Attempts to publish events keep failing.
          runbook: docs/operations.md#armppublishfailing

      - alert: ArmpRequestsUnavailable
        expr: |
          sum by (job, namespace) (rate(armp_requests_total{job="armp", status="503"}[5m]))
            / sum by (job, namespace) (rate(armp_requests_total{job="armp"}[5m])) > 0.02
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "{{ $value | humanizePercentage }} of requests get a 503."
          runbook: docs/operations.md#armprequestsunavailable

      - alert: ArmpInternalErrors
        expr: sum by (job, namespace) (increase(armp_refusals_total{job="armp", code="internal"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: Requests have failed with a 500.
          runbook: docs/operations.md#armpinternalerrors

      - alert: ArmpMessagesDropped
        expr: sum by (job, namespace) (increase(armp_messages_dropped_total{job="armp"}[15m])) > 0
        labels: { severity: warning }
        annotations:
          summary: Requests or lifecycle events were dropped unread.
          runbook: docs/operations.md#armpmessagesdropped

      - alert: ArmpReadsSlow
        expr: |
          histogram_quantile(0.99, sum by (job, namespace, le) (
            rate(armp_request_duration_seconds_bucket{job="armp", operation=~"relation-get|relation-tree-get"}[5m]))) > 0.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "One read in a hundred takes over {{ $value | humanizeDuration }}."
          runbook: docs/operations.md#armpreadsslow

      - alert: ArmpCacheMissing
        expr: |
          rate(armp_cache_misses_total{job="armp"}[10m]) > 1
            and rate(armp_cache_misses_total{job="armp"}[10m]) > rate(armp_cache_hits_total{job="armp"}[10m])
            and armp_cache_capacity_bytes{job="armp"} > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: "The replica {{ $labels.instance }} answers most reads from Postgres."
          runbook: docs/operations.md#armpcachemissing
