{{- if .Values.podDisruptionBudget.enabled -}}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "armp.metadata" (list . "server") | nindent 2 }}
spec:
  selector:
    matchLabels: {{- include "armp.selectorLabels" (list . "server") | nindent 6 }}
  maxUnavailable: {{ .Values.podDisruptionBudget.maxUnavailable }}
  # While Postgres is away no replica is ready, and that should not hold up a node's drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
{{- end }}
