VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
LDFLAGS := -X main.version=$(VERSION)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64
DIST ?= dist
NPM := node_modules/.package-lock.json

.PHONY: tools bench build chaos install dist dev generate lint test

build:
	go build -ldflags '$(LDFLAGS)' -o bin/fishnet-rpc ./cmd/fishnet-rpc

install:
	go install -ldflags '$(LDFLAGS)' ./cmd/fishnet-rpc

dist:
	packaging/dist.sh '$(VERSION)' '$(DIST)' $(PLATFORMS)

dev: build
	bin/fishnet-rpc dev

generate: $(NPM)
	go run ./contracts/generate

lint: $(NPM) bin/golangci-lint
	go run ./contracts/generate -check
	bin/golangci-lint run ./...
	npx solhint --disc --max-warnings 0 'contracts/**/*.sol' 'internal/**/*.sol'
	npx biome ci
	npx tsc
	shellcheck .ci/run packaging/dist.sh

# `make lint` vets. The summary at the end names each skipped test, and how to install what it lacks.
test: $(NPM) bin/gotestsum
	CGO_ENABLED=0 go test -trimpath -vet=off -count=1 -run WithoutCgo ./internal/keys
	bin/gotestsum --format pkgname --format-hide-empty-pkg -- -vet=off -race -count=1 -timeout 20m ./...

# Each test prints its seed, which CHAOS_SEED=… repeats.
chaos: $(NPM)
	CHAOS_KILLS=$${CHAOS_KILLS:-200} go test -count=1 -timeout 60m -v -run Chaos ./e2e/relay

# /tmp may be in memory, where a disk sync costs nothing.
bench: build
	TMPDIR=$${TMPDIR:-/var/tmp} go run ./bench $(BENCH)

tools: $(NPM) bin/golangci-lint bin/gotestsum

$(NPM): package-lock.json
	npm ci

bin/golangci-lint: tools/go.mod
	go -C tools build -o ../bin/golangci-lint github.com/golangci/golangci-lint/v2/cmd/golangci-lint

bin/gotestsum: tools/go.mod
	go -C tools build -o ../bin/gotestsum gotest.tools/gotestsum
