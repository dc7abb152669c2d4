name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
          cache-dependency-path: "**/go.sum"
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - uses: actions/cache@v4
        with:
          path: ~/.cache/armp-ci
          key: tools-${{ runner.arch }}-${{ hashFiles('.ci/install', 'go.mod') }}
      - run: .ci/run
        env:
          # The runner has Postgres installed, which the tests would otherwise prefer.
          ARMP_TEST_POSTGRES: container

  # Apart from .ci/run, which must pass without a Docker engine.
  image:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    env:
      COMPOSE_FILE: deploy/compose.yaml
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: docker compose up --build --wait --wait-timeout 180
      - run: docker compose exec -T armp armp link ROOM/101 CONTAINS ENDPOINT/t-7
      - run: curl --fail http://127.0.0.1:8080/health
      - if: failure()
        run: docker compose logs
