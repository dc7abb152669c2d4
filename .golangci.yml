version: "2"

run:
  build-tags: [long]

linters:
  enable:
    - bodyclose
    - depguard
    - errname
    - errorlint
    - exhaustive
    - gocritic
    - gosec
    - revive
    - unconvert
    - usetesting
  settings:
    exhaustive:
      # A default does not excuse a missing case, so a new constant leads to every switch that must learn it.
      default-signifies-exhaustive: false
      ignore-types: ^reflect\.Kind$
    depguard:
      # The layers of docs/architecture.md: imports point toward the domain.
      rules:
        domain:
          list-mode: strict
          files: ["**/relations/*.go", "**/internal/model/tree/*.go", "**/internal/model/plan/*.go", "**/internal/memgraph/*.go", "**/internal/model/wire/*.go", "**/internal/base/object/*.go", "**/internal/model/vocab/*.go", "**/internal/model/walk/*.go", "!$test"]
          allow:
            - $gostd
            - github.com/armp/armp/internal/base/object
            - github.com/armp/armp/internal/model/schema
            - github.com/armp/armp/internal/model/vocab
            - github.com/armp/armp/internal/model/walk
            - github.com/armp/armp/relations
        client:
          list-mode: strict
          files: ["**/client/*.go", "**/avro/*.go", "!**/docs/**", "!$test"]
          allow:
            - $gostd
            - github.com/linkedin/goavro/v2
            - github.com/nats-io/nats.go
            - github.com/armp/armp/avro
            - github.com/armp/armp/internal/model/wire
            - github.com/armp/armp/relations
        storage:
          list-mode: strict
          files: ["**/migrations/*.go", "**/internal/store/graphstore/*.go", "**/internal/store/postgres/*.go", "!$test"]
          allow:
            - $gostd
            - github.com/jackc/pgx/v5
            - github.com/pressly/goose/v3
            - github.com/armp/armp/internal/base/guard
            - github.com/armp/armp/internal/model
            - github.com/armp/armp/internal/base/object
            - github.com/armp/armp/internal/model/plan
            - github.com/armp/armp/internal/store/postgres
            - github.com/armp/armp/internal/base/tracing
            - github.com/armp/armp/internal/model/vocab
            - github.com/armp/armp/internal/model/walk
            - github.com/armp/armp/internal/model/wire
            - github.com/armp/armp/relations
        core:
          files: ["**/repository/*.go", "**/internal/engine/*.go", "**/internal/workers/outbox/*.go", "**/internal/workers/tenants/*.go", "**/internal/model/search/*.go", "**/internal/workers/watch/*.go", "**/internal/api/service/*.go", "!$test"]
          deny:
            - { pkg: github.com/nats-io, desc: the core knows no transport }
            - { pkg: github.com/armp/armp/avro, desc: the core knows no transport }
            - { pkg: github.com/armp/armp/client, desc: the core knows no transport }
            - { pkg: github.com/armp/armp/internal/api/httpapi, desc: the core knows no transport }
            - { pkg: github.com/armp/armp/internal/api/natsapi, desc: the core knows no transport }
            - { pkg: github.com/armp/armp/internal/app, desc: wiring imports the core }
            - { pkg: github.com/armp/armp/internal/cli, desc: wiring imports the core }
        transports:
          files: ["**/internal/api/natsapi/*.go", "**/internal/api/httpapi/*.go", "**/internal/api/auth/*.go", "**/internal/api/admission/*.go", "!$test"]
          deny:
            - { pkg: github.com/jackc/pgx, desc: a transport only translates }
            - { pkg: github.com/armp/armp/internal/store/graphstore, desc: a transport only translates }
            - { pkg: github.com/armp/armp/internal/app, desc: wiring imports the transports }
            - { pkg: github.com/armp/armp/internal/cli, desc: wiring imports the transports }
  exclusions:
    presets: [std-error-handling]
    rules:
      # Tests start programs, read files and draw seeded numbers of their own choosing.
      - path: (_test\.go|internal/testkit/)
        linters: [gosec]
        text: "G(101|115|204|301|302|304|306|404|702|703):"

formatters:
  enable: [gofumpt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
