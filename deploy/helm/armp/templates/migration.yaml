{{- if .Values.migration.existingSecret -}}
{{- $migration := list . "migration" -}}
apiVersion: batch/v1
kind: Job
metadata:
  {{- include "armp.metadata" $migration | nindent 2 }}
  annotations:
    helm.sh/hook: pre-install,pre-upgrade
    # One that fails stays, for its log.
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  backoffLimit: 2
  template:
    metadata: {{- include "armp.podMetadata" $migration | nindent 6 }}
    spec:
      {{- include "armp.podSpec" $migration | nindent 6 }}
      restartPolicy: Never
      containers:
        - args: [migrate]
          {{- include "armp.container" $migration | nindent 10 }}
{{- if .Values.networkPolicy.enabled }}
---
# A hook too, because on a first install the Job runs before the release's own policy exists.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "armp.metadata" $migration | nindent 2 }}
  annotations:
    helm.sh/hook: pre-install,pre-upgrade
    helm.sh/hook-weight: "-1"
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  podSelector:
    matchLabels: {{- include "armp.selectorLabels" $migration | nindent 6 }}
  policyTypes: [Ingress, Egress]
  egress: {{- include "armp.egress" . | nindent 4 }}
{{- end }}
{{- end }}
