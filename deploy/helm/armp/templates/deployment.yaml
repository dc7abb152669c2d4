{{- include "armp.checks" . -}}
{{- $server := list . "server" -}}
{{- $selector := dict "matchLabels" (include "armp.selectorLabels" $server | fromYaml) -}}
{{- /* Rendered even with a setting missing: an upgrade that forgets its values then stalls, and the old replicas serve on. */ -}}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "armp.metadata" $server | nindent 2 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ .Values.replicaCount }}
  {{- end }}
  selector: {{- toYaml $selector | nindent 4 }}
  # A replica stops only once its successor is subscribed, and answers what it holds before it exits.
  strategy:
    type: RollingUpdate
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  minReadySeconds: 5
  template:
    metadata: {{- include "armp.podMetadata" $server | nindent 6 }}
    spec:
      {{- include "armp.podSpec" $server | nindent 6 }}
      # The pause before SIGTERM, the 30 s that armp may take after it, and a margin.
      terminationGracePeriodSeconds: 40
      {{- with .Values.affinity }}
      affinity: {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with .Values.topologySpreadConstraints }}
      topologySpreadConstraints:
        {{- range $constraint := deepCopy . }}
        {{- if not .labelSelector }}
        {{- /* Counting the outgoing replicas too could leave the new ones on one node. */}}
        {{- $constraint = merge . (dict "labelSelector" $selector "matchLabelKeys" (list "pod-template-hash")) }}
        {{- end }}
        - {{ toYaml $constraint | indent 10 | trim }}
        {{- end }}
      {{- end }}
      containers:
        - args: [serve]
          {{- include "armp.container" $server | nindent 10 }}
          ports:
            - name: ops
              containerPort: 8080
            {{- if .Values.http.enabled }}
            - name: http
              containerPort: 8081
            {{- end }}
          # Not /readyz: a restart would mend no outage, and would cut a long migration short.
          startupProbe:
            httpGet: { path: /livez, port: ops }
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /livez, port: ops }
            periodSeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: ops }
            periodSeconds: 5
            # armp gives Postgres 2 s to answer.
            timeoutSeconds: 3
          {{- if semverCompare ">=1.30.0-0" .Capabilities.KubeVersion.Version }}
          # Time for the Service to stop sending HTTP requests here.
          lifecycle:
            preStop:
              sleep: { seconds: 5 }
          {{- end }}
