#!/usr/bin/env bash
# Runs each fuzz target whose name matches FUZZ for FUZZTIME, with FUZZJOBS workers.
#
# `go test -fuzz` would instrument every dependency, which compiles the SDK a second time and spends
# the search on other people's code. This instruments our packages alone.
set -euo pipefail
cd "$(dirname "$0")/.."

module=$(go list -m)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
ran=0 failed=0

while IFS=: read -r file declaration <&3; do
  dir=$(dirname "${file#./}") target=${declaration#func }
  [[ $target =~ ${FUZZ:-.} ]] || continue
  binary=$scratch/${dir//\//_}.test
  [[ -x $binary ]] || go test -c -vet off -gcflags "$module/...=-d=libfuzzer" -o "$binary" "./$dir"
  ran=$((ran + 1))
  if (cd "$dir" && "$binary" -test.run '^$' -test.fuzz "^$target\$" -test.fuzztime "${FUZZTIME:-30s}" \
    -test.fuzzminimizetime 100x -test.fuzzcachedir "$(go env GOCACHE)/fuzz/$module/$dir" \
    ${FUZZJOBS:+-test.parallel "$FUZZJOBS"}) >"$scratch/log" 2>&1; then
    printf 'ok    %-22s %-26s %s executions\n' "$dir" "$target" "$(grep -o 'execs: [0-9]*' "$scratch/log" | tail -1 | cut -d ' ' -f 2)"
  else
    printf 'FAIL  %-22s %s\n' "$dir" "$target"
    grep -v '^fuzz: elapsed' "$scratch/log"
    failed=1
  fi
done 3< <(grep -rEo --include '*_test.go' --exclude-dir node_modules '^func Fuzz[A-Za-z0-9_]+' . | sort)

if ((ran == 0)); then
  echo "No fuzz target matches FUZZ=$FUZZ." >&2
  exit 1
fi
exit "$failed"
