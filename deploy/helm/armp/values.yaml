# Set nats.urls and database.existingSecret, or else evaluation.enabled. No value takes a
# secret: each names a Secret that is already in the release's namespace.

nats:
  # As in [nats://nats:4222]. A URL with a login in it is refused.
  urls: []
  # A size such as 64KiB that caps every message. Set it to the lowest max_payload of any server
  # that a message may reach, as over a leaf-node link. Empty means that of the server in urls.
  maxMessage: ""
  auth:
    # Leave it empty if NATS asks for no login.
    existingSecret: ""
    # Which of the Secret's keys are read:
    #   password  username and password
    #   token     token
    #   creds     nats.creds, a JWT and its seed
    #   nkey      nats.nk, a user's seed
    method: password
  tls:
    # A Secret with ca.crt, if no public authority signed the server's certificate.
    caSecret: ""
    # A Secret with tls.crt and tls.key, for mutual TLS.
    clientSecret: ""
    # For a server with handshake_first.
    handshakeFirst: false

database:
  # A Secret with a Postgres URL. Each instance needs a database of its own.
  existingSecret: ""
  urlKey: url
  # Parameters in the URL win over these.
  tls:
    # An sslmode. Empty means verify-full with a caSecret, and prefer without.
    mode: ""
    # A Secret with ca.crt.
    caSecret: ""
    # A Secret with tls.crt and tls.key.
    clientSecret: ""

# Replicas migrate the database as they start. If their Postgres user may not change the schema,
# name the Secret of one who may, and a Job migrates before each install and upgrade.
migration:
  existingSecret: ""
  urlKey: url
  tls:
    # That user's certificate, if it is not database.tls.clientSecret.
    clientSecret: ""

# For trying armp out: one NATS with no login unless nats.urls is set, and one Postgres with
# no backup unless database.existingSecret is. Uninstalling deletes their data.
evaluation:
  enabled: false
  nats:
    image: nats:2-alpine
  postgres:
    image: postgres:18
    storageSize: 1Gi
    # Empty means the cluster's default.
    storageClassName: ""

# The service's name in NATS subjects.
instanceName: am

events:
  # Kaa publishes two incompatible schemas for the tree event, and a listener with the wrong
  # one misreads it with no error. rfc is the one in the RFC's text. avsc is the one in the
  # schema file, which adds the tenant and the entity.
  schema: rfc
  # A JetStream stream that must store each event. Without one, a listener that is away misses events.
  stream: ""
  # The stream's JetStream domain, if it is not that of the server in nats.urls.
  streamDomain: ""

# The REST API and the explorer. They need apiKeys.existingSecret, oidc.issuer or both.
http:
  enabled: false
  apiKeys:
    # A Secret with keys.json, as in [{"name":"ci","key":"...","tenantId":"acme","access":"read"}].
    existingSecret: ""
  oidc:
    # An https URL, exactly as the tokens' iss has it.
    issuer: ""
    # What the tokens' aud must hold.
    audience: ""
    # A claim's name, or a path with dots. Empty means tenantId and access.
    tenantClaim: ""
    accessClaim: ""
    # The words in the access claim that grant each access. Empty means read and write.
    readValue: ""
    writeValue: ""

# The budget of each query.
query:
  # As in 30s. Empty means 10s.
  timeout: ""
  # As in 256MiB. Empty means a tenth of GOMEMLIMIT. All queries together may take twice this, so raise the memory limit with it.
  memory: ""

# debug, info, warn or error.
logLevel: info

image:
  repository: armp
  # Empty means the chart's appVersion. It may end in @sha256:DIGEST.
  tag: ""
  pullPolicy: IfNotPresent
# As in [{name: my-registry}].
imagePullSecrets: []

# Each replica opens up to 24 Postgres connections, and an update runs one replica more.
replicaCount: 2

# GOMEMLIMIT is 90% of the memory limit, and the cache takes a third of that.
# Allow 512Mi for each million relations in use.
resources:
  requests:
    cpu: 250m
    memory: 512Mi
  limits:
    memory: 512Mi

# Takes the place of replicaCount. More replicas add read rate, but no room in the cache.
autoscaling:
  enabled: false
  minReplicas: 2
  # Three, and a fourth in an update, just fit Postgres's default of 100 connections.
  maxReplicas: 3
  # Of resources.requests.cpu.
  targetCPUUtilizationPercentage: 75

podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

# The Service's port named ops, 8080, has /health, /livez, /readyz and /metrics.
# With http.enabled, the one named http, 8081, has the REST API and the explorer.
service:
  annotations: {}

ingress:
  enabled: false
  className: ""
  annotations: {}
  # Empty means any host.
  host: ""
  # A Secret with the host's tls.crt and tls.key.
  tlsSecret: ""
  # The prefix that goes to the port http. /am is the REST API without the explorer.
  # Without http.enabled, only /health is routed. /metrics never is.
  path: /

networkPolicy:
  enabled: false
  # The peers that may reach the Service. Add Prometheus and the ingress controller, if they are in other namespaces.
  from:
    - podSelector: {}
  # Where armp may connect, besides DNS. Narrow it to your servers, and add any trace collector.
  egress:
    - ports:
        - port: 4222
        - port: 5432
  # Added to egress while OIDC is on, for fetching the issuer's keys.
  oidcEgress:
    - ports:
        - port: 443

# These two need the Prometheus Operator. Give them the labels that your Prometheus selects by.
serviceMonitor:
  enabled: false
  labels: {}
  interval: 30s
# The alerts select the job and namespace that the ServiceMonitor yields.
prometheusRule:
  enabled: false
  labels: {}

# A ConfigMap for Grafana's sidecar to load.
grafanaDashboard:
  enabled: false
  labels:
    grafana_dashboard: "1"
  annotations: {}

# The rest applies to the replicas, the migration Job and the test alike.

# Any other setting, such as ARMP_CACHE_SIZE or OTEL_EXPORTER_OTLP_ENDPOINT. An entry replaces
# the chart's own of that name. One that holds a secret must use valueFrom.
extraEnv: []
extraEnvFrom: []
extraVolumes: []
extraVolumeMounts: []

podAnnotations: {}
podLabels: {}
priorityClassName: ""
# An existing account. Its token is never mounted, since armp does not use the Kubernetes API.
serviceAccountName: ""

# These two meet the restricted Pod Security level. The evaluation pods share them.
podSecurityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  seccompProfile:
    type: RuntimeDefault
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]

# The evaluation pods share these two as well.
nodeSelector: {}
tolerations: []

# These two are for the replicas alone. A constraint with no labelSelector gets theirs.
affinity: {}
topologySpreadConstraints:
  - topologyKey: kubernetes.io/hostname
    maxSkew: 1
    whenUnsatisfiable: ScheduleAnyway

# The name of the Deployment and the Service, and the start of the other names.
fullnameOverride: ""
