{{- if .Values.prometheusRule.enabled -}}
{{- $selector := printf "job=%q,namespace=%q" (include "armp.fullname" .) .Release.Namespace -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata: {{- include "armp.metadata" (list . "server" .Values.prometheusRule.labels) | nindent 2 }}
spec: {{- .Files.Get "files/alerts.yaml" | replace `job="armp"` $selector | trim | nindent 2 }}
{{- end }}
