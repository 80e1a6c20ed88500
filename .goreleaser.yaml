version: 2
project_name: freshet

before:
  hooks:
    - go run ./deploy/notices THIRD-PARTY-NOTICES.txt

builds:
  - main: ./cmd/freshet
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath]
    ldflags: ["-s -w -X github.com/freshet-hydro/freshet/internal/ops/job.release=v{{.Version}}"]

archives:
  - formats: [tar.gz]
    format_overrides:
      - {goos: windows, formats: [zip]}
    files: [README.md, LICENSE, THIRD-PARTY-NOTICES.txt, docs, "deploy/freshet*", deploy/crontab, sql/examples]

checksum:
  name_template: checksums.txt
