VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null)
COMMIT  ?= $(shell git rev-parse HEAD 2>/dev/null)

SDK_VERSION := github.com/cosmos/cosmos-sdk/version
LDFLAGS     := -X $(SDK_VERSION).Version=$(VERSION) -X $(SDK_VERSION).Commit=$(COMMIT)

TARGETS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
DIST    ?= build/dist

# The quick run leaves out the packages whose tests mostly run whole nodes or long searches. Merely compiling
# and linking a package of tests against the app takes over ten seconds.
SLOW_PACKAGES  := internal/node internal/client/failover internal/devnet internal/devnet/demo internal/cli/devnet \
                  internal/testutil/attacksearch internal/testutil/simulation
QUICK_PACKAGES  = $(filter-out $(addprefix %/,$(SLOW_PACKAGES)),$(shell go list -f '{{if or .TestGoFiles .XTestGoFiles}}{{.ImportPath}}{{end}}' ./...))

CROSSINGS ?= 1000
SOURCE    ?= embedded

LINT_VERSION  := v2.15.0
TOOLS         ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/wowbridge
LINT_DIR      := $(TOOLS)/golangci-lint-$(LINT_VERSION)
GOLANGCI_LINT ?= $(LINT_DIR)/golangci-lint
BTCD_VERSION  := v0.24.2
BTCD_DIR      := $(TOOLS)/btcd-$(BTCD_VERSION)
BTCD          ?= $(BTCD_DIR)/btcd

# The last release, which the upgrade test starts a chain with, and whose Go API this one keeps.
RELEASE         := e3c31815d7bfbbe45e72f32982c8f989446b5531
RELEASE_DIR     := $(TOOLS)/release-$(RELEASE)
RELEASED_WOWD   ?= $(RELEASE_DIR)/wowd
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF_DIR     := $(TOOLS)/apidiff-$(APIDIFF_VERSION)
APIDIFF         := $(APIDIFF_DIR)/apidiff
RELEASED_API    := $(RELEASE_DIR)/api-$(APIDIFF_VERSION)
MODULE          := github.com/wowbridge/wowbridge
HAVE_RELEASE    := $(or $(wildcard $(RELEASE_DIR)/source),$(shell git cat-file -t $(RELEASE) 2>/dev/null))
# Without the release, CI fails and any other run says what it skips.
LACK_RELEASE     = echo 'The git history lacks the release, commit $(RELEASE), so $(1) cannot run: try git fetch --unshallow.' >&2; test -z "$$CI"

.PHONY: build install dist demo demo-proof test e2e api-check soak guards web-test lint proto proto-check client asm asm-test bench fuzz help

# No -trimpath and no tags: either would compile the SDK a second time for the tests.
build: ## Build build/wowd
	go build -ldflags '$(LDFLAGS)' -o build/wowd ./cmd/wowd

install: ## Install wowd into GOBIN
	go install -ldflags '$(LDFLAGS)' ./cmd/wowd

dist: ## Build release archives and their checksums, for TARGETS, into DIST
	go run ./scripts/dist -version '$(VERSION)' -ldflags '$(LDFLAGS)' -out '$(DIST)' $(TARGETS)

demo: build ## Take DOGE across and back on a throwaway chain
	build/wowd demo

demo-proof: build ## Answer a false challenge with a bulletproof
	build/wowd demo --proof

# make lint runs all of go vet, so the tests need not analyse the SDK again for a part of it. Collecting
# garbage less often speeds up the compiler, the linker and the tests alike.
test: ## Run the quick tests, or with ALL=1 the slow ones too
	@GOGC=400 GOMEMLIMIT=3GiB go test -vet off -timeout 20m $(if $(ALL),./...,-short $(QUICK_PACKAGES))

e2e: build client | $(filter $(BTCD_DIR)/btcd,$(BTCD)) $(if $(HAVE_RELEASE),$(RELEASED_WOWD)) ## Run the slower tests of the built binary, building btcd and the release unless BTCD and RELEASED_WOWD are set
	@test -x '$(RELEASED_WOWD)' || { $(call LACK_RELEASE,the upgrade test); }
	@command -v "$${DOGECOIND:-dogecoind}" >/dev/null || echo 'Skipping the tests against Dogecoin Core: name its binary in DOGECOIND.'
	WOWD='$(CURDIR)/build/wowd' RELEASED_WOWD='$(RELEASED_WOWD)' BTCD='$(BTCD)' \
		go test -vet off -tags e2e -count 1 -parallel 4 -timeout 25m ./e2e/...

web-test: build e2e/web/node_modules ## Check the web page's types, and drive it in headless Chromium
	cd e2e/web && npm run check && WOWD='$(CURDIR)/build/wowd' npm test

soak: build | $(if $(filter btcd,$(SOURCE)),$(filter $(BTCD_DIR)/btcd,$(BTCD))) ## Run a network through CROSSINGS crossings, with crashes and a cheat
	WOWD='$(CURDIR)/build/wowd' BTCD='$(BTCD)' SOAK='$(CROSSINGS)' SOURCE='$(SOURCE)' \
		go test -tags e2e -count 1 -timeout 0 -v -artifacts -outputdir '$(CURDIR)/build' -run '^TestSoak$$' ./e2e

guards: ## Remove each guard in turn, or those that match GUARDS, and check that its test fails
	go run ./scripts/guards -run '$(GUARDS)'

$(BTCD_DIR)/btcd:
	GOBIN='$(BTCD_DIR)' go install github.com/btcsuite/btcd@$(BTCD_VERSION)

api-check: | $(if $(HAVE_RELEASE),$(RELEASED_API)) ## Fail if the exported Go API is incompatible with the release's
	@$(if $(HAVE_RELEASE),scripts/apicheck.sh '$(APIDIFF)' '$(RELEASED_API)',$(call LACK_RELEASE,the comparison of Go APIs))

$(APIDIFF):
	GOBIN='$(APIDIFF_DIR)' go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

# Each of these takes its name last, so that an interrupted run leaves nothing that looks finished.
$(RELEASE_DIR)/source:
	rm -rf '$@.part' && mkdir -p '$@.part'
	git archive -o '$@.tar' $(RELEASE)
	tar -x -f '$@.tar' -C '$@.part' && rm '$@.tar' && mv '$@.part' '$@'

$(RELEASE_DIR)/wowd: | $(RELEASE_DIR)/source
	cd '$(RELEASE_DIR)/source' && go build -buildvcs=false -ldflags '-s -w' -o '$@.part' ./cmd/wowd && mv '$@.part' '$@'

$(RELEASED_API): | $(RELEASE_DIR)/source $(APIDIFF)
	cd '$(RELEASE_DIR)/source' && '$(APIDIFF)' -m -w '$@.part' $(MODULE) && mv '$@.part' '$@'

# golangci-lint runs vet's stdmethods, since only it can excuse the one method that an SDK interface dictates.
lint: ## Run go vet and golangci-lint, installing the latter if need be
	test -x '$(GOLANGCI_LINT)' || GOBIN='$(LINT_DIR)' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	go vet -stdmethods=false -tags e2e ./...
	'$(GOLANGCI_LINT)' run --build-tags e2e ./...

proto: ## Regenerate the Go and TypeScript code and the OpenAPI document from proto/
	scripts/protogen.sh

asm: ## Regenerate the scrypt assembly
	go generate ./pkg/nakamoto/internal/scrypt

asm-test: ## Run changed scrypt assembly in the AVX-512 emulator, and record that it passed
	go test -count 1 -run InAnEmulator ./pkg/nakamoto/internal/scrypt -emulate

proto-check: ## Fail if any of that is out of date
	scripts/protogen.sh --check

client: clients/ts/node_modules ## Compile the TypeScript client and run its tests that need no chain
	cd clients/ts && npm test

%/node_modules: %/package-lock.json
	cd $* && npm ci --ignore-scripts
	touch $@

bench: ## Run the benchmarks
	go test -run '^$$' -bench . -benchmem -timeout 60m ./...

fuzz: ## Run each fuzz target that matches FUZZ (all) for FUZZTIME (30s), with FUZZJOBS workers (one a core)
	scripts/fuzz.sh

.PHONY: sim fixtures proto-baseline
SEED       ?= 1
SEEDS      ?= 20
BLOCKS     ?= 200
SEARCHTIME ?= 20m
SET        ?= v1

sim: ## Simulate the chain from SEEDS seeds, starting at SEED, for BLOCKS blocks each, then search for attacks for SEARCHTIME
	go test -v -count 1 -timeout 0 ./internal/testutil/simulation -sim.seed $(SEED) -sim.seeds $(SEEDS) -sim.blocks $(BLOCKS)
	go test -v -count 1 -timeout 0 -run '^Test(Pool)?Search$$' ./internal/testutil/attacksearch -search.duration $(SEARCHTIME) -search.depth 2 -search.seed $(SEED)

fixtures: build ## Write the set SET of stored data that later builds must open
	WOWD='$(CURDIR)/build/wowd' go test -tags e2e -count 1 -run '^TestWriteStoredSet$$' ./e2e -write-stored '$(SET)'

proto-baseline: ## Record the protos as the baseline that later changes must keep
	go test -count 1 -run '^TestProtosKeepTheBaseline$$' ./app -write-baseline

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "%-14s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)
