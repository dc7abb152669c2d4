# For `promtool test rules`. Each alert fires on its fault, and no other does.
rule_files: [../../deploy/helm/armp/files/alerts.yaml]
evaluation_interval: 1m
tests:
  - name: a busy and healthy replica
    interval: 1m
    input_series:
      - &ready { series: 'armp_ready{job="armp"}', values: 1x60 }
      - &answered { series: 'armp_requests_total{job="armp", status="200"}', values: 0+1000x60 }
      - &capacity { series: 'armp_cache_capacity_bytes{job="armp"}', values: 1000x60 }
      - { series: 'up{job="armp"}', values: 1x60 }
      - { series: 'armp_dependency_down{job="armp"}', values: 0x40 1 0x20 }
      - &prompt { series: 'armp_oldest_unpublished_age_seconds{job="armp"}', values: 1x60 }
      - { series: 'armp_publish_failures_total{job="armp"}', values: 0x35 5x25 }
      - { series: 'armp_requests_total{job="armp", status="503"}', values: 0+10x60 }
      - { series: 'armp_refusals_total{job="armp", code="internal"}', values: 3x60 }
      - { series: 'armp_cache_hits_total{job="armp"}', values: 0+900x60 }
      - { series: 'armp_cache_misses_total{job="armp"}', values: 0+100x60 }
    promql_expr_test:
      - { expr: &firing 'count by (alertname) (ALERTS{alertstate="firing"})', eval_time: 42m, exp_samples: [] }

  - name: no replica
    interval: 1m
    input_series: [{ series: 'up{job="armp"}', values: 0x60 }]
    promql_expr_test:
      - expr: *firing
        eval_time: 6m
        exp_samples: [{ labels: '{alertname="ArmpDown"}', value: 1 }, { labels: '{alertname="ArmpReplicaDown"}', value: 1 }]

  - name: NATS is away
    interval: 1m
    input_series:
      - { series: 'armp_ready{job="armp"}', values: 0x60 }
      - { series: 'armp_dependency_down{job="armp", dependency="nats"}', values: 1x60 }
    promql_expr_test:
      - expr: *firing
        eval_time: 3m
        exp_samples: [{ labels: '{alertname="ArmpDown"}', value: 1 }, { labels: '{alertname="ArmpDependencyDown"}', value: 1 }]

  - name: events are denied
    interval: 1m
    input_series:
      - *ready
      - { series: 'armp_oldest_unpublished_age_seconds{job="armp"}', values: 0+60x60 }
      - { series: 'armp_publish_failures_total{job="armp"}', values: 0+60x60 }
    promql_expr_test:
      - expr: *firing
        eval_time: 15m
        exp_samples: [{ labels: '{alertname="ArmpEventsLate"}', value: 1 }, { labels: '{alertname="ArmpPublishFailing"}', value: 1 }]

  - name: the backlog cannot be measured
    interval: 1m
    input_series: [*ready]
    promql_expr_test:
      - { expr: *firing, eval_time: 6m, exp_samples: [{ labels: '{alertname="ArmpBacklogUnknown"}', value: 1 }] }

  - name: overload
    interval: 1m
    input_series:
      - *ready
      - *prompt
      - *answered
      - { series: 'armp_requests_total{job="armp", status="503"}', values: 0+100x60 }
      - { series: 'armp_messages_dropped_total{job="armp"}', values: 0+1x60 }
      - { series: 'armp_request_duration_seconds_bucket{job="armp", operation="relation-get", le="0.5"}', values: 0+900x60 }
      - { series: 'armp_request_duration_seconds_bucket{job="armp", operation="relation-get", le="1.0"}', values: 0+1000x60 }
      - { series: 'armp_request_duration_seconds_bucket{job="armp", operation="relation-get", le="+Inf"}', values: 0+1000x60 }
    promql_expr_test:
      - expr: *firing
        eval_time: 15m
        exp_samples:
          - { labels: '{alertname="ArmpRequestsUnavailable"}', value: 1 }
          - { labels: '{alertname="ArmpMessagesDropped"}', value: 1 }
          - { labels: '{alertname="ArmpReadsSlow"}', value: 1 }

  - name: one 500
    interval: 1m
    input_series: [*ready, *prompt, { series: 'armp_refusals_total{job="armp", code="internal"}', values: 0x5 1x55 }]
    promql_expr_test:
      - { expr: *firing, eval_time: 10m, exp_samples: [{ labels: '{alertname="ArmpInternalErrors"}', value: 1 }] }

  - name: a tenant that does not fit the cache
    interval: 1m
    input_series:
      - *ready
      - *prompt
      - *capacity
      - { series: 'armp_cache_hits_total{job="armp"}', values: 0+100x60 }
      - { series: 'armp_cache_misses_total{job="armp"}', values: 0+900x60 }
    promql_expr_test:
      - { expr: *firing, eval_time: 42m, exp_samples: [{ labels: '{alertname="ArmpCacheMissing"}', value: 1 }] }
