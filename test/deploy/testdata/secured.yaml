instanceName: estate
logLevel: debug
events: { schema: avsc, stream: tree-events }
nats:
  urls: tls://nats:4222
  auth: { existingSecret: nats-login }
  tls: { caSecret: nats-ca, clientSecret: nats-client }
database:
  existingSecret: database
  urlKey: uri
  tls: { caSecret: postgres-ca, clientSecret: postgres-client }
migration:
  existingSecret: database-owner
  tls: { clientSecret: postgres-owner }
