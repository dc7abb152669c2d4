autoscaling: { enabled: true, maxReplicas: 8 }
podDisruptionBudget: { maxUnavailable: 25% }
networkPolicy: { enabled: true }
serviceMonitor: { enabled: true, labels: { release: prometheus } }
prometheusRule: { enabled: true, labels: { release: prometheus } }
grafanaDashboard: { enabled: true, annotations: { grafana_folder: Kaa } }
ingress: { enabled: true, className: edge, host: armp.example, tlsSecret: edge, annotations: { team: estate } }
service: { annotations: { team: estate } }
image: { repository: example/armp, tag: 1.2.3 }
imagePullSecrets: [{ name: registry }]
extraEnv:
  - { name: ARMP_CACHE_SIZE, value: 64MiB }
  - { name: GOMEMLIMIT, value: 300MiB }
extraEnvFrom: [{ configMapRef: { name: tracing } }]
extraVolumes: [{ name: scratch, emptyDir: {} }]
extraVolumeMounts: [{ name: scratch, mountPath: /scratch }]
podAnnotations: { team: estate }
podLabels: { team: estate }
priorityClassName: system-cluster-critical
serviceAccountName: default
nodeSelector: { pool: services }
tolerations: [{ key: dedicated, operator: Exists }]
affinity:
  podAntiAffinity:
    requiredDuringSchedulingIgnoredDuringExecution:
      - { topologyKey: kubernetes.io/hostname, labelSelector: { matchLabels: { team: batch } } }
