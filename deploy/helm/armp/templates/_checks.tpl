{{/* What values.schema.json cannot check, or would refuse by repeating a secret. */}}
{{- define "armp.checks" -}}

{{- if contains "@" (join "," .Values.nats.urls) -}}
  {{- fail "nats.urls holds a login. Put it in a Secret, and name that in nats.auth.existingSecret" -}}
{{- end -}}

{{- range .Values.extraEnv -}}
  {{- $value := .value | default "" -}}
  {{- $secretName := regexMatch "(PASSWORD|TOKEN|^OTEL_.*HEADERS|^DATABASE_URL)$" .name -}}
  {{- $hasLogin := or (regexMatch "://[^/ ]*@" $value) (and (eq .name "NATS_URLS") (contains "@" $value)) -}}
  {{- /* $(NAME) draws on another variable, which can come from a Secret. */ -}}
  {{- if and $value (or $secretName $hasLogin) (not (regexMatch "\\$\\(\\w+\\)" $value)) -}}
    {{- fail (printf "extraEnv gives %s in plain text. Use valueFrom.secretKeyRef" .name) -}}
  {{- end -}}
{{- end -}}

{{- if and (include "armp.ownNATS" .) (or .Values.nats.auth.existingSecret .Values.nats.tls.caSecret .Values.nats.tls.clientSecret .Values.nats.tls.handshakeFirst) -}}
  {{- fail "nats.auth and nats.tls need nats.urls: the evaluation NATS has no login and no TLS" -}}
{{- end -}}

{{- if and (include "armp.ownPostgres" .) (or .Values.migration.existingSecret (compact (values .Values.database.tls))) -}}
  {{- fail "migration and database.tls need database.existingSecret: the evaluation Postgres has one user and no TLS" -}}
{{- end -}}

{{- if and .Values.events.streamDomain (not .Values.events.stream) -}}
  {{- fail "events.streamDomain needs events.stream" -}}
{{- end -}}

{{- with .Values.autoscaling -}}
  {{- if and .enabled (gt (int .minReplicas) (int .maxReplicas)) -}}
    {{- fail "autoscaling.minReplicas is above autoscaling.maxReplicas" -}}
  {{- end -}}
{{- end -}}

{{- with .Values.http -}}
  {{- if and .enabled (not (or .apiKeys.existingSecret .oidc.issuer)) -}}
    {{- fail "http.enabled needs http.apiKeys.existingSecret or http.oidc.issuer: armp serves HTTP beyond loopback only with credentials" -}}
  {{- end -}}
  {{- if and (compact (values .oidc)) (not (and .oidc.issuer .oidc.audience)) -}}
    {{- fail "http.oidc needs both issuer and audience" -}}
  {{- end -}}
  {{- if and .oidc.issuer (not (regexMatch "^(https://[^/@?#]+|http://(localhost|127[.]0[.]0[.]1)(:[0-9]+)?)(/[^@?#]*)?$" .oidc.issuer)) -}}
    {{- fail "http.oidc.issuer must be an https URL, with no login or query" -}}
  {{- end -}}
{{- end -}}

{{- end }}
