{{/* Where a pod that runs armp may connect. */}}
{{- define "armp.egress" -}}
- ports:
    - { port: 53, protocol: UDP }
    - { port: 53, protocol: TCP }
{{- if .Values.evaluation.enabled }}
- to:
    - podSelector:
        matchLabels: {{- include "armp.releaseLabels" . | nindent 10 }}
  ports: [{ port: 4222 }, { port: 5432 }]
{{- end }}
{{- with .Values.networkPolicy.egress }}
{{ toYaml . }}
{{- end }}
{{- end }}
