name: Tools
description: Sets up Go and micromamba, and restores what .ci/install has fetched before.

runs:
  using: composite
  steps:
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
        key: tools-${{ runner.arch }}-${{ hashFiles('.ci/install', 'go.mod', 'test/bench/internal/ladybug/package-lock.json') }}
