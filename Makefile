VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
LDFLAGS := -X main.version=$(VERSION)
NPM := node_modules/.package-lock.json

.PHONY: build install dev generate lint test

build:
	go build -ldflags '$(LDFLAGS)' -o bin/fishnet-rpc ./cmd/fishnet-rpc

install:
	go install -ldflags '$(LDFLAGS)' ./cmd/fishnet-rpc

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

test: $(NPM)
	go test -race ./...

$(NPM): package-lock.json
	npm ci

bin/golangci-lint: tools/go.mod
	go -C tools build -o ../bin/golangci-lint github.com/golangci/golangci-lint/v2/cmd/golangci-lint
