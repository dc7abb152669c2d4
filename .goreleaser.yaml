# The binaries and the release's page. The release workflow builds the image, and packages the chart first.
version: 2
project_name: armp

builds:
  - main: ./cmd/armp
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath]
    ldflags: ["-s -w -X github.com/armp/armp/internal/app.version={{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - files: [README.md, docs]
    format_overrides:
      - goos: windows
        formats: [zip]

checksum:
  name_template: checksums.txt
  extra_files: &chart
    - glob: build/armp-{{ .Version }}.tgz

release:
  github:
    owner: armp
    name: armp
  prerelease: auto
  extra_files: *chart
