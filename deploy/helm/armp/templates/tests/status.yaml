{{- $test := list . "test" -}}
{{- $hook := dict "helm.sh/hook" "test" "helm.sh/hook-delete-policy" "before-hook-creation" -}}
{{- $own := dict "name" (printf "%s-test" (include "armp.fullname" .)) "namespace" .Release.Namespace "annotations" $hook -}}
# Passes if a replica answers over NATS and can read Postgres. The pod stays, for `helm test --logs`.
apiVersion: v1
kind: Pod
metadata: {{- merge $own (include "armp.podMetadata" $test | fromYaml) | toYaml | nindent 2 }}
spec:
  {{- include "armp.podSpec" $test | nindent 2 }}
  restartPolicy: Never
  containers:
    - args: [status]
      {{- include "armp.container" $test | nindent 6 }}
