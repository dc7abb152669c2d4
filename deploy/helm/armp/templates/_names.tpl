{{/*
A pod's name is its REPLICA_ID, which may hold no dot. 43 characters leave room
for "-postgres" in a StatefulSet's 52.
*/}}
{{- define "armp.fullname" -}}
{{- $name := ternary .Release.Name (printf "%s-armp" .Release.Name) (contains "armp" .Release.Name) -}}
{{- .Values.fullnameOverride | default $name | replace "." "-" | trunc 43 | trimAll "-" -}}
{{- end }}

{{/* Selects every pod of the release. */}}
{{- define "armp.releaseLabels" -}}
app.kubernetes.io/name: armp
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* This and the templates that follow take (list $ COMPONENT). */}}
{{- define "armp.selectorLabels" -}}
{{ include "armp.releaseLabels" (first .) }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{- define "armp.labels" -}}
{{- $ := first . -}}
{{ include "armp.selectorLabels" . }}
app.kubernetes.io/version: {{ $.Chart.AppVersion | replace "+" "_" | quote }}
app.kubernetes.io/managed-by: {{ $.Release.Service }}
helm.sh/chart: {{ printf "%s-%s" $.Chart.Name $.Chart.Version | replace "+" "_" }}
{{- end }}

{{/* An object's name, namespace and labels. A third item in the list is more labels. */}}
{{- define "armp.metadata" -}}
{{- $ := first . -}}
{{- $component := index . 1 -}}
{{- $labels := include "armp.labels" (list $ $component) | fromYaml -}}
{{- range slice . 2 }}{{ $labels = merge $labels (. | default dict) }}{{ end -}}
name: {{ include "armp.fullname" $ }}{{ if ne $component "server" }}-{{ $component }}{{ end }}
namespace: {{ $.Release.Namespace | quote }}
labels: {{- toYaml $labels | nindent 2 }}
{{- end }}
