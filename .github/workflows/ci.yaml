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
    name: ${{ matrix.stages }}
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        stages: [lint packaging, deadlines, chart, explorer, race, benchmark]
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # The tests of an upgrade build the last release.
          persist-credentials: false
      - uses: ./.github/actions/tools
      - run: .ci/run ${{ matrix.stages }}
        env:
          # The runner has Postgres installed, which the tests would otherwise prefer.
          ARMP_TEST_POSTGRES: container

  # .ci/install has the versions.
  postgres:
    name: ${{ matrix.postgres }} Postgres
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        postgres: [oldest, newest]
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: ./.github/actions/tools
      - run: .ci/run ${{ matrix.postgres }}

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
