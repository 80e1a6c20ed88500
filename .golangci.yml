version: "2"

run:
  timeout: 10m

issues:
  max-same-issues: 0

formatters:
  enable: [gofmt]

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - lll
    - misspell
    - modernize
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - usetesting
  exclusions:
    presets: [std-error-handling]
    rules:
      - path: internal/source/samples_test.go # other programs' formats, whose lines cannot be broken
        linters: [lll]
      - path: internal/source/(tabular/vocabulary|textio/month).go # words of other languages
        linters: [misspell]
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    lll:
      line-length: 120
      tab-width: 4
    depguard:
      # Imports point down the layers of docs/architecture.md. Each rule names those that may import a layer.
      rules:
        command-line:
          files: ["**/internal/**", "!$test", "!**/internal/{testkit,cli,config}/**"]
          deny:
            - pkg: github.com/freshet-hydro/freshet/internal/cli
            - pkg: github.com/freshet-hydro/freshet/internal/config
        running-it:
          files: ["**/internal/**", "!$test", "!**/internal/{testkit,cli,config,ops}/**"]
          list-mode: lax
          allow: [github.com/freshet-hydro/freshet/internal/ops/job]
          deny:
            - pkg: github.com/freshet-hydro/freshet/internal/ops
        jobs:
          files: ["**/internal/**", "!$test", "!**/internal/{testkit,cli,config,ops,ingest,analysis,report}/**"]
          deny:
            - pkg: github.com/freshet-hydro/freshet/internal/ops/job
            - pkg: github.com/freshet-hydro/freshet/internal/ingest
            - pkg: github.com/freshet-hydro/freshet/internal/analysis
            - pkg: github.com/freshet-hydro/freshet/internal/report
        store:
          files: ["**/internal/**", "!$test", "!**/internal/{testkit,cli,config,ops,ingest,analysis,report,store}/**"]
          deny:
            - pkg: github.com/freshet-hydro/freshet/internal/store
        sources:
          files: ["**/internal/**", "!$test", "!**/internal/{testkit,cli,config,ops,ingest,analysis,report,store,source,usgs}/**"]
          deny:
            - pkg: github.com/freshet-hydro/freshet/internal/source
            - pkg: github.com/freshet-hydro/freshet/internal/usgs
            - pkg: os
            - pkg: log
            - pkg: net
        methods:
          files: ["**/internal/**", "!$test", "!**/internal/{testkit,cli,config,ops,ingest,analysis,report,store,source,usgs,method}/**"]
          deny:
            - pkg: github.com/freshet-hydro/freshet/internal/method
        hydrology:
          files: ["**/internal/**", "!$test", "!**/internal/{testkit,cli,config,ops,ingest,analysis,report,store,source,usgs,method,atsite,pds,regional}/**"]
          deny:
            - pkg: github.com/freshet-hydro/freshet/internal/atsite
            - pkg: github.com/freshet-hydro/freshet/internal/pds
            - pkg: github.com/freshet-hydro/freshet/internal/regional
        sql:
          # HYDAT is an SQLite file.
          files: ["**/internal/**", "!$test", "!**/internal/{testkit,store}/**", "!**/source/canada/hydat.go"]
          deny:
            - pkg: database/sql
            - pkg: github.com/jmoiron/sqlx
            - pkg: github.com/jackc/pgx
            - pkg: modernc.org/sqlite
        general-readers:
          files: ["**/internal/source/{intake,remote,tabular,textio,xlsx}/**", "!$test"]
          deny:
            - pkg: github.com/freshet-hydro/freshet/internal/usgs
            - pkg: github.com/freshet-hydro/freshet/internal/source/australia
            - pkg: github.com/freshet-hydro/freshet/internal/source/camels
            - pkg: github.com/freshet-hydro/freshet/internal/source/canada
            - pkg: github.com/freshet-hydro/freshet/internal/source/caravan
            - pkg: github.com/freshet-hydro/freshet/internal/source/france
            - pkg: github.com/freshet-hydro/freshet/internal/source/ghcn
            - pkg: github.com/freshet-hydro/freshet/internal/source/grdc
            - pkg: github.com/freshet-hydro/freshet/internal/source/peakfq
            - pkg: github.com/freshet-hydro/freshet/internal/source/uk
