{{- if and .Values.evaluation.enabled .Values.networkPolicy.enabled -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "armp.metadata" (list . "evaluation") | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "armp.releaseLabels" . | nindent 6 }}
    matchExpressions:
      - { key: app.kubernetes.io/component, operator: In, values: [nats, postgres] }
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{ port: nats }, { port: postgres }]
      from:
        - podSelector:
            matchLabels: {{- include "armp.releaseLabels" . | nindent 14 }}
    {{- with .Values.networkPolicy.from }}
    # armp's callers reach it through NATS.
    - ports: [{ port: nats }]
      from: {{- toYaml . | nindent 8 }}
    {{- end }}
{{- end }}
