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
      # A switch on a kind of value, or on an operator, picks out a few of many.
      ignore-types: (^reflect\.Kind|/query/value\.(Kind|Kinds|Operator))$
    depguard:
      # The layers of docs/architecture.md. Each names the layers that it may import, and no package escapes by being new.
      rules:
        base:
          list-mode: lax
          files: ["**/relations/*.go", "**/avro/*.go", "**/internal/base/**", "!**/test/**", "!$test"]
          allow:
            - github.com/armp/armp/relations
            - github.com/armp/armp/avro
            - github.com/armp/armp/internal/base
          deny: [{ pkg: github.com/armp/armp, desc: it is in a later layer }]
        model:
          list-mode: lax
          files: ["**/internal/model/**", "**/client/*.go", "!**/docs/**", "!**/test/**", "!$test"]
          allow:
            - github.com/armp/armp/relations
            - github.com/armp/armp/avro
            - github.com/armp/armp/internal/base
            - github.com/armp/armp/internal/model
          deny: [{ pkg: github.com/armp/armp, desc: it is in a later layer }]
        formats:
          list-mode: lax
          files: ["**/internal/formats/**", "!**/test/**", "!$test"]
          allow:
            - github.com/armp/armp/relations
            - github.com/armp/armp/avro
            - github.com/armp/armp/internal/base
            - github.com/armp/armp/internal/model
            - github.com/armp/armp/internal/formats
          deny: [{ pkg: github.com/armp/armp, desc: it is in a later layer }]
        store:
          list-mode: lax
          files: ["**/internal/store/**", "**/migrations/*.go", "!**/test/**", "!$test"]
          allow:
            - github.com/armp/armp/relations
            - github.com/armp/armp/avro
            - github.com/armp/armp/internal/base
            - github.com/armp/armp/internal/model
            - github.com/armp/armp/internal/formats
            - github.com/armp/armp/internal/store
            - github.com/armp/armp/migrations
          deny: [{ pkg: github.com/armp/armp, desc: it is in a later layer }]
        engine:
          list-mode: lax
          files: ["**/internal/engine/**", "**/repository/*.go", "!**/test/**", "!$test"]
          allow:
            - github.com/armp/armp/relations
            - github.com/armp/armp/avro
            - github.com/armp/armp/internal/base
            - github.com/armp/armp/internal/model
            - github.com/armp/armp/internal/formats
            - github.com/armp/armp/internal/store
            - github.com/armp/armp/migrations
            - github.com/armp/armp/internal/engine
          deny: [{ pkg: github.com/armp/armp, desc: it is in a later layer }]
        workers:
          list-mode: lax
          files: ["**/internal/workers/**", "!**/test/**", "!$test"]
          allow:
            - github.com/armp/armp/relations
            - github.com/armp/armp/avro
            - github.com/armp/armp/internal/base
            - github.com/armp/armp/internal/model
            - github.com/armp/armp/internal/formats
            - github.com/armp/armp/internal/store
            - github.com/armp/armp/migrations
            - github.com/armp/armp/internal/engine
            - github.com/armp/armp/internal/workers
          deny: [{ pkg: github.com/armp/armp, desc: it is in a later layer }]
        api:
          list-mode: lax
          files: ["**/internal/api/**", "!**/test/**", "!$test"]
          allow:
            - github.com/armp/armp/relations
            - github.com/armp/armp/avro
            - github.com/armp/armp/internal/base
            - github.com/armp/armp/internal/model
            - github.com/armp/armp/internal/formats
            - github.com/armp/armp/internal/store
            - github.com/armp/armp/migrations
            - github.com/armp/armp/internal/engine
            - github.com/armp/armp/internal/workers
            - github.com/armp/armp/internal/api
          deny: [{ pkg: github.com/armp/armp, desc: it is in a later layer }]
        programs:
          list-mode: lax
          files: ["**/internal/app/**", "**/internal/cli/**", "**/internal/devstack/**", "**/cmd/**", "!**/test/**", "!$test"]
          allow:
            - github.com/armp/armp/relations
            - github.com/armp/armp/avro
            - github.com/armp/armp/internal/base
            - github.com/armp/armp/internal/model
            - github.com/armp/armp/client
            - github.com/armp/armp/internal/formats
            - github.com/armp/armp/internal/store
            - github.com/armp/armp/migrations
            - github.com/armp/armp/internal/engine
            - github.com/armp/armp/internal/workers
            - github.com/armp/armp/internal/api
            - github.com/armp/armp/internal/app
            - github.com/armp/armp/internal/cli
            - github.com/armp/armp/internal/devstack
          deny: [{ pkg: github.com/armp/armp, desc: it is in a later layer }]
        client-dependencies:
          list-mode: strict
          files: ["**/client/*.go", "**/avro/*.go", "**/relations/*.go", "**/internal/model/wire/*.go", "**/internal/base/object/*.go", "!**/docs/**", "!$test"]
          allow:
            - $gostd
            - github.com/linkedin/goavro/v2
            - github.com/nats-io/nats.go
            - github.com/armp/armp/avro
            - github.com/armp/armp/internal/base/object
            - github.com/armp/armp/internal/model/wire
            - github.com/armp/armp/relations
        sql:
          files: ["**/internal/base/**", "**/internal/model/**", "**/internal/formats/**", "**/internal/engine/**", "**/internal/workers/**", "**/internal/api/**", "**/internal/cli/**", "!$test"]
          deny:
            - { pkg: github.com/jackc/pgx, desc: only the store knows SQL }
            - { pkg: database/sql, desc: only the store knows SQL }
        nats:
          files: ["**/internal/base/**", "**/internal/model/**", "**/internal/formats/**", "**/internal/store/**", "**/internal/engine/**", "**/internal/workers/**", "**/internal/api/service/**", "!$test"]
          deny:
            - { pkg: github.com/nats-io, desc: only a transport knows NATS }
            - { pkg: github.com/armp/armp/avro, desc: only a transport knows NATS }
        transports:
          files: ["**/internal/api/**", "!**/internal/api/service/**", "!$test"]
          deny:
            - { pkg: github.com/armp/armp/internal/store, desc: a transport only translates }
            - { pkg: github.com/armp/armp/internal/engine, desc: a transport only translates }
        watch:
          files: ["**/internal/workers/watch/**", "!$test"]
          deny:
            - { pkg: github.com/armp/armp/internal/store, desc: watches read through the engine }
  exclusions:
    presets: [std-error-handling]
    rules:
      # Tests start programs, read files and draw seeded numbers of their own choosing.
      - path: (_test\.go|internal/testkit/)
        linters: [gosec]
        text: "G(101|115|204|301|302|304|306|404|702|703):"
      # A value packs every kind into the same few words, and none is longer than MaxSize.
      - path: internal/model/query/value/
        linters: [gosec]
        text: "G(103|115):"

formatters:
  enable: [gofumpt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
