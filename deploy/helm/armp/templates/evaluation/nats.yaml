{{- if include "armp.ownNATS" . -}}
{{- $nats := list . "nats" -}}
apiVersion: v1
kind: Service
metadata: {{- include "armp.metadata" $nats | nindent 2 }}
spec:
  selector: {{- include "armp.selectorLabels" $nats | nindent 4 }}
  ports:
    - name: nats
      port: 4222
      targetPort: nats
---
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "armp.metadata" $nats | nindent 2 }}
spec:
  replicas: 1
  # Two at once would not be a cluster, and would split the clients.
  strategy:
    type: Recreate
  selector:
    matchLabels: {{- include "armp.selectorLabels" $nats | nindent 6 }}
  template:
    metadata:
      # Without the version, so that an upgrade of armp leaves this pod running.
      labels: {{- include "armp.selectorLabels" $nats | nindent 8 }}
    spec:
      {{- include "armp.podBasics" . | nindent 6 }}
      securityContext: {{- toYaml .Values.podSecurityContext | nindent 8 }}
      containers:
        - name: nats
          image: {{ quote .Values.evaluation.nats.image }}
          args: [--jetstream, --store_dir=/data, --http_port=8222]
          securityContext: {{- toYaml .Values.securityContext | nindent 12 }}
          resources:
            requests: { cpu: 50m, memory: 64Mi }
            limits: { memory: 512Mi }
          ports:
            - { name: nats, containerPort: 4222 }
            - { name: monitor, containerPort: 8222 }
          readinessProbe:
            httpGet: { path: /healthz, port: monitor }
            periodSeconds: 2
          volumeMounts:
            - { name: data, mountPath: /data }
      volumes:
        - { name: data, emptyDir: {} }
{{- end }}
