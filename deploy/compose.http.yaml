# Adds the REST API and the explorer to compose.yaml, at http://127.0.0.1:8081:
#
#   ARMP_API_KEYS_FILE=$PWD/keys.json docker compose -f deploy/compose.yaml -f deploy/compose.http.yaml up --build --wait
#
# A container must listen beyond its own loopback, which armp does only with credentials.
services:
  armp:
    environment:
      ARMP_HTTP_ADDR: ":8081"
      ARMP_API_KEYS_FILE: /run/secrets/api-keys
    ports: ["127.0.0.1:8081:8081"]
    secrets: [api-keys]

secrets:
  api-keys:
    # User 65532 must be able to read it, so let it hold the keys' SHA-256 digests.
    file: ${ARMP_API_KEYS_FILE:?name the file of API keys}
