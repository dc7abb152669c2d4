nats:
  urls: [nats://nats-0:4222, nats://nats-1:4222]
database:
  existingSecret: database
