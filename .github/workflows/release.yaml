name: Release

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+", "v[0-9]+.[0-9]+.[0-9]+-*"]

permissions:
  contents: read

jobs:
  ci:
    uses: ./.github/workflows/ci.yaml

  publish:
    needs: ci
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    permissions:
      contents: write
    env:
      IMAGE_REPOSITORY: ${{ vars.IMAGE_REPOSITORY }}
    steps:
      - name: Name the release
        run: |
          : "${IMAGE_REPOSITORY:?set this repository variable to HOST/OWNER/armp}"
          echo "VERSION=${GITHUB_REF_NAME#v}" >>"$GITHUB_ENV"
          echo "REGISTRY=${IMAGE_REPOSITORY%%/*}" >>"$GITHUB_ENV"
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # The release notes list the commits since the last tag.
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version-file: go.mod
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      - name: Install the tools that CI checked with
        run: |
          .ci/install "$RUNNER_TEMP/tools"
          echo "$RUNNER_TEMP/tools/bin" >>"$GITHUB_PATH"
      - name: Check that the release has been recorded
        if: ${{ !contains(github.ref_name, '-') }} # A pre-release promises nothing.
        run: |
          .ci/record-release "$GITHUB_REF_NAME"
          if git status --porcelain test/promises | grep .; then
            echo "Run .ci/record-release $GITHUB_REF_NAME, commit what it writes, and tag that commit" >&2
            exit 1
          fi
      - run: .ci/package-chart "$VERSION" "$IMAGE_REPOSITORY"

      # The image goes first, so that no published chart names one that is missing.
      - uses: docker/setup-buildx-action@v3
      - uses: docker/login-action@v3
        with:
          registry: ${{ env.REGISTRY }}
          username: ${{ secrets.REGISTRY_USERNAME }}
          password: ${{ secrets.REGISTRY_PASSWORD }}
      - name: Publish the image
        run: >-
          docker buildx build --push --platform linux/amd64,linux/arm64 --tag "$IMAGE_REPOSITORY:$VERSION"
          --build-arg "VERSION=$VERSION" --build-arg "REVISION=$GITHUB_SHA" .
      - name: Publish the binaries and the chart
        run: goreleaser release --clean
        env:
          GITHUB_TOKEN: ${{ github.token }}
