{{- if .Values.serviceMonitor.enabled -}}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata: {{- include "armp.metadata" (list . "server" .Values.serviceMonitor.labels) | nindent 2 }}
spec:
  # With no jobLabel, the job is the Service's name. The alerts rely on that.
  selector:
    matchLabels: {{- include "armp.selectorLabels" (list . "server") | nindent 6 }}
  endpoints:
    - port: ops
      path: /metrics
      interval: {{ .Values.serviceMonitor.interval }}
{{- end }}
