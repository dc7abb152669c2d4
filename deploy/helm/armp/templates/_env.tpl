{{/* These two are empty unless the release runs that server itself. */}}
{{- define "armp.ownNATS" -}}
{{ if and .Values.evaluation.enabled (not .Values.nats.urls) }}true{{ end }}
{{- end }}

{{- define "armp.ownPostgres" -}}
{{ if and .Values.evaluation.enabled (not .Values.database.existingSecret) }}true{{ end }}
{{- end }}

{{/*
Each of the next four says what a container needs for one purpose: "env", and "files",
which maps a variable to the key of a Secret that is mounted for it.
*/}}
{{- define "armp.natsSettings" -}}
{{- $auth := .Values.nats.auth -}}
{{- $tls := .Values.nats.tls -}}
env:
  - name: INSTANCE_NAME
    value: {{ .Values.instanceName | quote }}
  {{- if include "armp.ownNATS" . }}
  - name: NATS_URLS
    value: nats://{{ include "armp.fullname" . }}-nats:4222
  {{- else if .Values.nats.urls }}
  - name: NATS_URLS
    value: {{ join "," .Values.nats.urls | quote }}
  {{- end }}
  {{- if $auth.existingSecret }}
  {{- range get (dict "password" (list "username" "password") "token" (list "token") "creds" list "nkey" list) $auth.method }}
  - name: NATS_{{ upper . }}
    valueFrom:
      secretKeyRef: { name: {{ quote $auth.existingSecret }}, key: {{ . }} }
  {{- end }}
  {{- end }}
  {{- if $tls.handshakeFirst }}
  - name: NATS_TLS_HANDSHAKE_FIRST
    value: "true"
  {{- end }}
  {{- with .Values.nats.maxMessage }}
  - name: ARMP_MAX_MESSAGE
    value: {{ quote . }}
  {{- end }}
files:
  {{- if and $auth.existingSecret (eq $auth.method "nkey") }}
  NATS_NKEY_FILE: { secret: {{ quote $auth.existingSecret }}, key: nats.nk, path: nats/nats.nk }
  {{- end }}
  {{- if and $auth.existingSecret (eq $auth.method "creds") }}
  NATS_CREDS_FILE: { secret: {{ quote $auth.existingSecret }}, key: nats.creds, path: nats/nats.creds }
  {{- end }}
  {{- with $tls.caSecret }}
  NATS_TLS_CA_FILE: { secret: {{ quote . }}, key: ca.crt, path: nats/ca.crt }
  {{- end }}
  {{- with $tls.clientSecret }}
  NATS_TLS_CERT_FILE: { secret: {{ quote . }}, key: tls.crt, path: nats/tls.crt }
  NATS_TLS_KEY_FILE: { secret: {{ quote . }}, key: tls.key, path: nats/tls.key }
  {{- end }}
{{- end }}

{{/* Takes the values under "database", or their like. */}}
{{- define "armp.databaseSettings" -}}
env:
  {{- if .existingSecret }}
  - name: DATABASE_URL
    valueFrom:
      secretKeyRef: { name: {{ quote .existingSecret }}, key: {{ quote .urlKey }} }
  {{- end }}
  {{- if or .tls.mode .tls.caSecret }}
  - name: PGSSLMODE
    value: {{ .tls.mode | default "verify-full" }}
  {{- end }}
files:
  {{- with .tls.caSecret }}
  PGSSLROOTCERT: { secret: {{ quote . }}, key: ca.crt, path: postgres/ca.crt }
  {{- end }}
  {{- with .tls.clientSecret }}
  PGSSLCERT: { secret: {{ quote . }}, key: tls.crt, path: postgres/tls.crt }
  PGSSLKEY: { secret: {{ quote . }}, key: tls.key, path: postgres/tls.key }
  {{- end }}
{{- end }}

{{/* Takes the values under "http". */}}
{{- define "armp.httpSettings" -}}
env:
  {{- if .enabled }}
  - name: ARMP_HTTP_ADDR
    value: ":8081"
  {{- range $name, $value := .oidc }}
  {{- if $value }}
  - name: ARMP_OIDC_{{ snakecase $name | upper }}
    value: {{ quote $value }}
  {{- end }}
  {{- end }}
  {{- end }}
files:
  {{- if and .enabled .apiKeys.existingSecret }}
  ARMP_API_KEYS_FILE: { secret: {{ quote .apiKeys.existingSecret }}, key: keys.json, path: http/keys.json }
  {{- end }}
{{- end }}

{{- define "armp.replicaSettings" -}}
env:
  - name: REPLICA_ID
    valueFrom:
      fieldRef: { fieldPath: metadata.name }
  - name: ARMP_OPS_ADDR
    value: ":8080"
  - name: ARMP_EVENT_SCHEMA
    value: {{ .Values.events.schema }}
  {{- with .Values.events.stream }}
  - name: ARMP_EVENT_STREAM
    value: {{ quote . }}
  {{- end }}
  {{- with .Values.events.streamDomain }}
  - name: ARMP_EVENT_STREAM_DOMAIN
    value: {{ quote . }}
  {{- end }}
  {{- range $name, $value := .Values.query }}
  {{- if $value }}
  - name: ARMP_QUERY_{{ upper $name }}
    value: {{ quote $value }}
  {{- end }}
  {{- end }}
  - name: ARMP_LOG_LEVEL
    value: {{ .Values.logLevel }}
  {{- with dig "limits" "memory" "" (.Values.resources | default dict) }}
  - name: GOMEMLIMIT
    value: {{ include "armp.goMemoryLimit" . }}
  {{- end }}
{{- end }}

{{/*
90% of a Kubernetes quantity. The downward API can give only all of it, which
leaves nothing for the memory that Go does not count.
*/}}
{{- define "armp.goMemoryLimit" -}}
{{- $units := dict "" 1 "k" 1e3 "M" 1e6 "G" 1e9 "T" 1e12 "Ki" 1024 "Mi" 1048576 "Gi" 1073741824 "Ti" 1099511627776 -}}
{{- $unit := regexFind "[kKMGT]i?$" (toString .) -}}
{{- $bytes := mulf (trimSuffix $unit (toString .)) (get $units $unit) -}}
{{ divf (mulf $bytes 0.9) 1048576 | int64 }}MiB
{{- end }}

{{/* The whole "env" and "files" of a container that runs armp. Takes (list $ COMPONENT). */}}
{{- define "armp.settings" -}}
{{- $ := first . -}}
{{- $component := last . -}}
{{- $database := deepCopy $.Values.database -}}
{{- $extraEnv := $.Values.extraEnv | default list -}}
{{- $parts := list (include "armp.natsSettings" $) -}}

{{- if eq $component "server" -}}
  {{- if include "armp.ownPostgres" $ -}}
    {{- $database = merge (dict "existingSecret" (printf "%s-postgres" (include "armp.fullname" $)) "urlKey" "url") $database -}}
  {{- end -}}
  {{- $parts = concat $parts (list (include "armp.databaseSettings" $database) (include "armp.httpSettings" $.Values.http) (include "armp.replicaSettings" $)) -}}
{{- else if eq $component "migration" -}}
  {{- $parts = list (include "armp.databaseSettings" (merge (deepCopy $.Values.migration) $database)) -}}
  {{- /* A URL among the extras is the replicas', whose user may not migrate. */ -}}
  {{- range $extraEnv }}{{ if eq .name "DATABASE_URL" }}{{ $extraEnv = without $extraEnv . }}{{ end }}{{ end -}}
{{- end -}}

{{- $own := list -}}
{{- $files := dict -}}
{{- range $parts -}}
  {{- $part := fromYaml . -}}
  {{- $own = concat $own ($part.env | default list) -}}
  {{- $files = merge $files ($part.files | default dict) -}}
{{- end -}}
{{- range $name, $file := $files -}}
  {{- $own = append $own (dict "name" $name "value" (printf "/etc/armp/%s" $file.path)) -}}
{{- end -}}

{{- /* Server-side apply refuses a name that comes twice. */ -}}
{{- $replaced := dict -}}
{{- range $extraEnv }}{{ $_ := set $replaced .name true }}{{ end -}}
{{- $env := list -}}
{{- range $own }}{{ if not (hasKey $replaced .name) }}{{ $env = append $env . }}{{ end }}{{ end -}}
{{- dict "env" (concat $env $extraEnv) "files" $files | toYaml -}}
{{- end }}
