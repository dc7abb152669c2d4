{{- if include "armp.ownPostgres" . -}}
{{- $postgres := list . "postgres" -}}
{{- $name := printf "%s-postgres" (include "armp.fullname" .) -}}

{{- /* Postgres reads its password only when it first starts, so an upgrade must keep it. */ -}}
{{- $password := lookup "v1" "Secret" .Release.Namespace $name | dig "data" "password" "" | b64dec | default (randAlphaNum 32) -}}

{{- /* Room for every replica and its successor. The floor spares Postgres a restart each time they are scaled. */ -}}
{{- $replicas := ternary .Values.autoscaling.maxReplicas .Values.replicaCount .Values.autoscaling.enabled -}}
{{- $connections := mul $replicas 2 24 | add 10 | max 250 -}}

{{- /* 999 is the image's postgres user. Where the platform picks the users, it picks this one too. */ -}}
{{- $security := .Values.podSecurityContext | default dict -}}
{{- if $security.runAsUser -}}
  {{- $security = merge (dict "runAsUser" 999 "runAsGroup" 999 "fsGroup" 999) $security -}}
{{- end -}}
apiVersion: v1
kind: Secret
metadata: {{- include "armp.metadata" $postgres | nindent 2 }}
data:
  password: {{ b64enc $password }}
  url: {{ printf "postgres://armp:%s@%s:5432/armp?sslmode=disable" $password $name | b64enc }}
---
apiVersion: v1
kind: Service
metadata: {{- include "armp.metadata" $postgres | nindent 2 }}
spec:
  selector: {{- include "armp.selectorLabels" $postgres | nindent 4 }}
  ports:
    - name: postgres
      port: 5432
      targetPort: postgres
---
# Not a claim template, whose data would outlive the release and its password.
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {{- include "armp.metadata" $postgres | nindent 2 }}
spec:
  accessModes: [ReadWriteOnce]
  {{- with .Values.evaluation.postgres.storageClassName }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests:
      storage: {{ .Values.evaluation.postgres.storageSize }}
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {{- include "armp.metadata" $postgres | nindent 2 }}
spec:
  replicas: 1
  serviceName: {{ $name }}
  selector:
    matchLabels: {{- include "armp.selectorLabels" $postgres | nindent 6 }}
  template:
    metadata:
      # Without the version, so that an upgrade of armp leaves this pod running.
      labels: {{- include "armp.selectorLabels" $postgres | nindent 8 }}
    spec:
      {{- include "armp.podBasics" . | nindent 6 }}
      securityContext: {{- toYaml $security | nindent 8 }}
      containers:
        - name: postgres
          image: {{ quote .Values.evaluation.postgres.image }}
          args: [-c, max_connections={{ $connections }}]
          securityContext: {{- toYaml .Values.securityContext | nindent 12 }}
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 1Gi }
          env:
            - { name: POSTGRES_DB, value: armp }
            - { name: POSTGRES_USER, value: armp }
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: { name: {{ $name }}, key: password }
            # Postgres must own its folder, and a volume's top belongs to root.
            - { name: PGDATA, value: /data/postgres }
          ports:
            - { name: postgres, containerPort: 5432 }
          readinessProbe:
            # Over TCP, because the server that first sets the database up listens only on a socket.
            exec:
              command: [pg_isready, --host=127.0.0.1, --username=armp]
            periodSeconds: 2
            timeoutSeconds: 5
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: socket, mountPath: /var/run/postgresql }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - name: data
          persistentVolumeClaim: { claimName: {{ $name }} }
        - { name: socket, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
{{- end }}
