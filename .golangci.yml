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
      # docs/architecture.md draws these layers. Each may import, of our own packages, only what it allows.
      rules:
        pkg:
          list-mode: lax
          files: ["${base-path}/pkg/**", "!$test"]
          allow:
            - github.com/wowbridge/wowbridge/pkg/
          deny:
            - pkg: github.com/wowbridge/wowbridge
              desc: pkg/ imports nothing else of ours
        chain:
          list-mode: lax
          files: ["${base-path}/internal/chain/**", "!$test"]
          allow:
            - github.com/wowbridge/wowbridge/pkg/
            - github.com/wowbridge/wowbridge/internal/chain/
            - github.com/wowbridge/wowbridge/x/hostclock
          deny:
            - pkg: github.com/wowbridge/wowbridge
              desc: the modules and the app build on internal/chain, never the reverse
        modules:
          list-mode: lax
          files: ["${base-path}/x/**", "!$test"]
          allow:
            - github.com/wowbridge/wowbridge/pkg/
            - github.com/wowbridge/wowbridge/internal/chain/
            - github.com/wowbridge/wowbridge/x/
          deny:
            - pkg: github.com/wowbridge/wowbridge
              desc: a module takes only internal/chain from internal/, and never imports the app
        app:
          list-mode: lax
          files: ["${base-path}/app/**", "!$test"]
          allow:
            - github.com/wowbridge/wowbridge/pkg/
            - github.com/wowbridge/wowbridge/internal/chain/
            - github.com/wowbridge/wowbridge/x/
            - github.com/wowbridge/wowbridge/app
          deny:
            - pkg: github.com/wowbridge/wowbridge
              desc: the app takes only internal/chain from internal/
        node:
          list-mode: lax
          files: ["${base-path}/internal/node/**", "!$test"]
          allow:
            - github.com/wowbridge/wowbridge/pkg/
            - github.com/wowbridge/wowbridge/internal/chain/
            - github.com/wowbridge/wowbridge/x/
            - github.com/wowbridge/wowbridge/app
            - github.com/wowbridge/wowbridge/internal/files/
            - github.com/wowbridge/wowbridge/internal/node
            - github.com/wowbridge/wowbridge/internal/units
          deny:
            - pkg: github.com/wowbridge/wowbridge
              desc: a node runs the app, and knows nothing of its clients
        files:
          list-mode: lax
          files: ["${base-path}/internal/files/**", "!$test"]
          allow:
            - github.com/wowbridge/wowbridge/pkg/
            - github.com/wowbridge/wowbridge/internal/files/
            - github.com/wowbridge/wowbridge/x/bridge/types
            - github.com/wowbridge/wowbridge/x/wowtoken/types
            - github.com/wowbridge/wowbridge/internal/units
          deny:
            - pkg: github.com/wowbridge/wowbridge
              desc: every layer may read files, so internal/files imports no layer
        units:
          list-mode: lax
          files: ["${base-path}/internal/units/**", "!$test"]
          allow:
            - github.com/wowbridge/wowbridge/internal/chain/chainspec
            - github.com/wowbridge/wowbridge/x/wowtoken/types
          deny:
            - pkg: github.com/wowbridge/wowbridge
              desc: every layer may read amounts, so internal/units imports no layer
        source:
          list-mode: lax
          files: ["${base-path}/internal/source/**", "!$test"]
          allow:
            - github.com/wowbridge/wowbridge/pkg/
            - github.com/wowbridge/wowbridge/internal/files/filelimit
            - github.com/wowbridge/wowbridge/internal/files/textfile
            - github.com/wowbridge/wowbridge/internal/source/
          deny:
            - pkg: github.com/wowbridge/wowbridge
              desc: internal/source knows nothing of the host chain
        client:
          list-mode: lax
          files: ["${base-path}/internal/client/**", "!$test"]
          allow:
            - github.com/wowbridge/wowbridge/pkg/
            - github.com/wowbridge/wowbridge/internal/chain/
            - github.com/wowbridge/wowbridge/internal/files/
            - github.com/wowbridge/wowbridge/internal/source/
            - github.com/wowbridge/wowbridge/internal/client/
            - github.com/wowbridge/wowbridge/x/bridge/types
            - github.com/wowbridge/wowbridge/x/challenge/types
            - github.com/wowbridge/wowbridge/x/relay/types
            - github.com/wowbridge/wowbridge/x/wowtoken/types
            - github.com/wowbridge/wowbridge/x/hostclock
            - github.com/wowbridge/wowbridge/internal/units
          deny:
            - pkg: github.com/wowbridge/wowbridge
              desc: a client imports the modules' types, never their keepers, the app or a layer above
        agent:
          list-mode: lax
          files: ["${base-path}/internal/agent/**", "!**/agenttest/**", "!$test"]
          allow:
            - github.com/wowbridge/wowbridge/pkg/
            - github.com/wowbridge/wowbridge/internal/chain/
            - github.com/wowbridge/wowbridge/x/
            - github.com/wowbridge/wowbridge/app
            - github.com/wowbridge/wowbridge/internal/files/
            - github.com/wowbridge/wowbridge/internal/source/
            - github.com/wowbridge/wowbridge/internal/client/
            - github.com/wowbridge/wowbridge/internal/agent
            - github.com/wowbridge/wowbridge/internal/units
          deny:
            - pkg: github.com/wowbridge/wowbridge
              desc: an agent reaches the chain through internal/client
        testutil:
          list-mode: lax
          files: ["${base-path}/testutil/**", "!$test"]
          allow:
            - github.com/wowbridge/wowbridge/pkg/
            - github.com/wowbridge/wowbridge/internal/chain/
            - github.com/wowbridge/wowbridge/x/
            - github.com/wowbridge/wowbridge/app
            - github.com/wowbridge/wowbridge/internal/node/sologenesis
            - github.com/wowbridge/wowbridge/testutil/
          deny:
            - pkg: github.com/wowbridge/wowbridge
              desc: the public test packages start the app, and nothing more
        web:
          files: ["${base-path}/internal/web/**", "!$test"]
          deny:
            - pkg: github.com/wowbridge/wowbridge/internal/devnet
              desc: the web server works against any node, and the command line hands it a devnet
        only-cmd-imports-cli:
          files: ["$all", "!${base-path}/cmd/**", "!${base-path}/internal/cli/**", "!${base-path}/e2e/**"]
          deny:
            - pkg: github.com/wowbridge/wowbridge/internal/cli/
              desc: only cmd/ imports the command line, so move what is shared to internal/client
        no-test-code-in-the-binary:
          files: ["${base-path}/cmd/**", "${base-path}/internal/{cli,web,devnet}/**", "!$test"]
          deny:
            - pkg: github.com/wowbridge/wowbridge/testutil
              desc: only tests import the test packages
            - pkg: github.com/wowbridge/wowbridge/internal/testutil
              desc: only tests import the test packages
        no-sdk:
          files: ["${base-path}/pkg/**", "${base-path}/internal/source/**", "${base-path}/internal/files/{filelimit,textfile}/**"]
          deny:
            - pkg: github.com/cosmos
              desc: pkg/ and internal/source work without the Cosmos SDK
            - pkg: cosmossdk.io
              desc: pkg/ and internal/source work without the Cosmos SDK
            - pkg: github.com/cometbft
              desc: pkg/ and internal/source work without the Cosmos SDK
        examples:
          files: ["${base-path}/examples/**"]
          deny:
            - pkg: github.com/wowbridge/wowbridge/internal
              desc: an example and its tests must compile when copied into another module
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
        path-except: ^(x|app|internal/chain/modkit)/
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
