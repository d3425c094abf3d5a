#!/usr/bin/env bash
# Formats and lints proto/, then regenerates the Go code in x/*/types.
# The tools stay outside go.mod; imported .proto files come from the Go module cache.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD

tools=${PROTO_TOOLS:-$root/build/tools/proto}
install_tool() {
  [ -x "$tools/$1" ] || GOBIN=$tools go install "$2"
}
install_tool buf github.com/bufbuild/buf/cmd/buf@v1.75.0
install_tool protoc-gen-gocosmos github.com/cosmos/gogoproto/protoc-gen-gocosmos@v1.7.2
install_tool protoc-gen-grpc-gateway github.com/grpc-ecosystem/grpc-gateway/protoc-gen-grpc-gateway@v1.16.0
export PATH=$tools:$PATH

module_dir() {
  go mod download "$1"
  go list -m -f '{{.Dir}}' "$1"
}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work"/imports/{gogoproto,google/api}
sdk=$(module_dir github.com/cosmos/cosmos-sdk)
cp -R "$sdk"/proto/{amino,cosmos,tendermint} "$(module_dir github.com/cosmos/cosmos-proto)"/proto/cosmos_proto "$work/imports"
cp "$(module_dir github.com/cosmos/gogoproto)"/gogoproto/gogo.proto "$work/imports/gogoproto"
cp "$(module_dir github.com/grpc-ecosystem/grpc-gateway)"/third_party/googleapis/google/api/{annotations,http}.proto "$work/imports/google/api"
chmod -R u+w "$work"

buf format -w proto/wowbridge
cp -R proto "$work/proto"
mv "$work"/proto/buf*.yaml "$work"
cd "$work"
buf lint proto
buf generate proto
cp -R out/github.com/wowbridge/wowbridge/x "$root"
