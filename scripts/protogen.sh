#!/usr/bin/env bash
# Formats and lints proto/, then regenerates the Go code in x/, the TypeScript in clients/ts and the OpenAPI document.
# With --check it changes nothing, needs no buf, and fails if any of them is out of date.
# The tools stay outside go.mod; imported .proto files come from the Go module cache.
set -euo pipefail
cd "$(dirname "$0")/.."

case "$*" in
  "") check=false ;;
  --check) check=true ;;
  *) echo "usage: $0 [--check]" >&2; exit 2 ;;
esac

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

if ! $check; then
  tools=${PROTO_TOOLS:-$PWD/build/tools/proto}
  [ -x "$tools/buf" ] || GOBIN=$tools go install github.com/bufbuild/buf/cmd/buf@v1.75.0
  "$tools/buf" format -w proto/wowbridge
  cp -R proto "$work/proto"
  mv "$work/proto/buf.yaml" "$work"
  (cd "$work" && "$tools/buf" lint proto)
fi

make --silent clients/ts/node_modules
GOBIN=$work/bin go install -C scripts/protogen . tool
PATH=$work/bin:$PWD/clients/ts/node_modules/.bin:$PATH protogen proto "$work/imports" "$work/out"

# What is in the tree, and what should be.
generated=$( (find x clients/ts/src -name '*.pb.go' -o -name '*.pb.gw.go' -o -path '*/gen/*.ts'; cd "$work/out"; find x app clients -type f) | sort -u)
stale=0
for file in $generated; do
  if cmp -s "$work/out/$file" "$file"; then
    continue
  elif $check; then
    echo "$file is out of date: run make proto" >&2
    stale=1
  elif [ -e "$work/out/$file" ]; then
    mkdir -p "$(dirname "$file")"
    cp "$work/out/$file" "$file"
  else
    rm "$file"
  fi
done
exit $stale
