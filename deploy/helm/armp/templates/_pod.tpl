{{/* What every pod's spec has, the evaluation servers' included. */}}
{{- define "armp.podBasics" -}}
automountServiceAccountToken: false
{{- /* A Service named kaa-postgresql would set KAA_POSTGRESQL_PORT, to a URL. */}}
enableServiceLinks: false
{{- range $key := list "imagePullSecrets" "nodeSelector" "tolerations" }}
{{- with get $.Values $key }}
{{ $key }}: {{- toYaml . | nindent 2 }}
{{- end }}
{{- end }}
{{- end }}

{{/* The rest are for the pods that run armp, and take (list $ COMPONENT). */}}
{{- define "armp.podMetadata" -}}
{{- $ := first . -}}
labels: {{- merge (include "armp.labels" . | fromYaml) ($.Values.podLabels | default dict) | toYaml | nindent 2 }}
{{- with $.Values.podAnnotations }}
annotations: {{- toYaml . | nindent 2 }}
{{- end }}
{{- end }}

{{/* A pod's spec, without its containers. */}}
{{- define "armp.podSpec" -}}
{{- $ := first . -}}
{{- $files := (include "armp.settings" . | fromYaml).files -}}
{{ include "armp.podBasics" $ }}
securityContext: {{- toYaml $.Values.podSecurityContext | nindent 2 }}
{{- with $.Values.serviceAccountName }}
serviceAccountName: {{ quote . }}
{{- end }}
{{- with $.Values.priorityClassName }}
priorityClassName: {{ quote . }}
{{- end }}
{{- if or $files $.Values.extraVolumes }}
volumes:
  {{- with $files }}
  - name: armp-secrets
    projected:
      sources:
        {{- range . }}
        - secret:
            name: {{ quote .secret }}
            items: [{ key: {{ quote .key }}, path: {{ .path }} }]
        {{- end }}
  {{- end }}
  {{- with $.Values.extraVolumes }}{{ toYaml . | nindent 2 }}{{ end }}
{{- end }}
{{- end }}

{{/* A container, without its arguments. */}}
{{- define "armp.container" -}}
{{- $ := first . -}}
{{- $settings := include "armp.settings" . | fromYaml -}}
{{- $resources := $.Values.resources | default dict -}}
{{- if ne (last .) "server" -}}
  {{- /* A hook holds no cache, and must find room on a cluster that the replicas have filled. */ -}}
  {{- $resources = set (pick $resources "limits") "requests" (dict "cpu" "10m" "memory" "32Mi") -}}
{{- end -}}
name: armp
image: "{{ $.Values.image.repository }}:{{ $.Values.image.tag | default $.Chart.AppVersion }}"
imagePullPolicy: {{ $.Values.image.pullPolicy }}
securityContext: {{- toYaml $.Values.securityContext | nindent 2 }}
resources: {{- toYaml $resources | nindent 2 }}
{{- /* So that `kubectl describe` shows why it would not start. */}}
terminationMessagePolicy: FallbackToLogsOnError
env: {{- toYaml $settings.env | nindent 2 }}
{{- with $.Values.extraEnvFrom }}
envFrom: {{- toYaml . | nindent 2 }}
{{- end }}
{{- if or $settings.files $.Values.extraVolumeMounts }}
volumeMounts:
  {{- if $settings.files }}
  - name: armp-secrets
    mountPath: /etc/armp
    readOnly: true
  {{- end }}
  {{- with $.Values.extraVolumeMounts }}{{ toYaml . | nindent 2 }}{{ end }}
{{- end }}
{{- end }}
