apiVersion: v1
kind: Service
metadata:
  {{- include "armp.metadata" (list . "server") | nindent 2 }}
  {{- with .Values.service.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  selector: {{- include "armp.selectorLabels" (list . "server") | nindent 4 }}
  ports:
    - name: ops
      port: 8080
      targetPort: ops
    {{- if .Values.http.enabled }}
    - name: http
      port: 8081
      targetPort: http
    {{- end }}
