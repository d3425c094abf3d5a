version: "2"

run:
  timeout: 20m

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - forbidigo
    - gocritic
    - gosec
    - misspell
    - nolintlint
    - revive
    - unconvert

  settings:
    depguard:
      rules:
        pkg-stands-alone:
          files: ["**/pkg/**"]
          deny:
            - pkg: github.com/cosmos
              desc: pkg/ must be usable without the Cosmos SDK
            - pkg: cosmossdk.io
              desc: pkg/ must be usable without the Cosmos SDK
            - pkg: github.com/cometbft
              desc: pkg/ must be usable without the Cosmos SDK
            - pkg: github.com/wowbridge/wowbridge/app
              desc: imports go from the chain to pkg/, never back
            - pkg: github.com/wowbridge/wowbridge/x
              desc: imports go from the chain to pkg/, never back
        examples-are-outsiders:
          files: ["**/examples/**", "!$test"]
          deny:
            - pkg: github.com/wowbridge/wowbridge/internal
              desc: an example must compile when copied into another module
    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^time\.(Now|Since|Until)$
          msg: consensus code takes its time from the block
        - pattern: ^rand\.
          pkg: ^(math/rand(/v2)?|crypto/rand)$
          msg: consensus code must be deterministic
    gosec:
      excludes:
        - G115 # flags every conversion between integer types
        - G304 # a command-line tool opens the files that its user names
    nolintlint:
      require-explanation: true
      require-specific: true

  exclusions:
    generated: strict
    presets:
      - std-error-handling
    rules:
      - linters: [forbidigo]
        path-except: ^(x|app)/
      # Tests use seeded random numbers, and run the binaries that they build.
      - linters: [forbidigo, gosec]
        path: _test\.go$

formatters:
  enable:
    - gofumpt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - github.com/wowbridge/wowbridge
  exclusions:
    generated: strict

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
