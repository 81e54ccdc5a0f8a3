#!/usr/bin/env bash
# Usage: dist.sh VERSION DIRECTORY OS/ARCH...
# Builds one archive for each platform, without cgo, and their checksums.
set -euo pipefail
version=$1
mkdir -p "$2"
out=$(cd "$2" && pwd)
shift 2
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CGO_ENABLED=0

licences() {
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}} {{.Dir}}{{end}}{{end}}' ./cmd/fishnet-rpc | sort -u |
		while read -r module release dir; do
			find "$dir" -maxdepth 1 -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' \) | sort |
				while read -r file; do
					printf '\n===== %s %s: %s\n\n' "$module" "$release" "${file##*/}"
					cat "$file"
				done
		done
}

archives=()
for platform in "$@"; do
	export GOOS=${platform%/*} GOARCH=${platform#*/}
	name=fishnet-rpc_${version}_${GOOS}_${GOARCH}
	mkdir "$work/$name"
	go build -trimpath -ldflags "-s -w -X main.version=$version" -o "$work/$name/fishnet-rpc" ./cmd/fishnet-rpc
	licences >"$work/$name/THIRD-PARTY-LICENSES"
	cp -R LICENSE NOTICE README.md docs examples packaging/fishnet-rpc.service "$work/$name"
	tar -czf "$out/$name.tar.gz" -C "$work" "$name"
	archives+=("$name.tar.gz")
done

cd "$out"
if command -v sha256sum >/dev/null; then
	sha256sum "${archives[@]}"
else
	shasum -a 256 "${archives[@]}"
fi | tee SHA256SUMS
