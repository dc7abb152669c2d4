{{- $ingress := .Values.ingress -}}
{{- if $ingress.enabled -}}
{{- $route := ternary (dict "path" ($ingress.path | default "/") "pathType" "Prefix" "port" "http") (dict "path" "/health" "pathType" "Exact" "port" "ops") .Values.http.enabled -}}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "armp.metadata" (list . "server") | nindent 2 }}
  {{- with $ingress.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  {{- with $ingress.className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- with $ingress.tlsSecret }}
  tls:
    - secretName: {{ quote . }}
      {{- with $ingress.host }}
      hosts: [{{ quote . }}]
      {{- end }}
  {{- end }}
  rules:
    - http:
        paths:
          {{- with $route }}
          - path: {{ quote .path }}
            pathType: {{ .pathType }}
            backend:
              service:
                name: {{ include "armp.fullname" $ }}
                port: { name: {{ .port }} }
          {{- end }}
      {{- with $ingress.host }}
      host: {{ quote . }}
      {{- end }}
{{- end }}
