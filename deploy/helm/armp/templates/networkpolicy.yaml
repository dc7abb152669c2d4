{{- if .Values.networkPolicy.enabled -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "armp.metadata" (list . "server") | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "armp.releaseLabels" . | nindent 6 }}
    matchExpressions:
      - { key: app.kubernetes.io/component, operator: In, values: [server, test] }
  policyTypes: [Ingress, Egress]
  {{- /* A rule with no peers would let everyone in. */}}
  {{- with .Values.networkPolicy.from }}
  ingress:
    - ports: [{ port: ops }{{ if $.Values.http.enabled }}, { port: http }{{ end }}]
      from: {{- toYaml . | nindent 8 }}
  {{- end }}
  egress: {{- include "armp.egress" . | nindent 4 }}
    {{- if and .Values.http.enabled .Values.http.oidc.issuer }}
    {{- with .Values.networkPolicy.oidcEgress }}{{ toYaml . | nindent 4 }}{{ end }}
    {{- end }}
{{- end }}
