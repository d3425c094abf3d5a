#!/usr/bin/env bash
# Fails if the module in the working folder has changed its exported Go API incompatibly.
# Usage: apicheck.sh APIDIFF RELEASED_API, where the second is what `apidiff -m -w` wrote for the release.
set -euo pipefail

notes=$(mktemp)
trap 'rm -f "$notes"' EXIT

# apidiff names each internal package that it skips, and succeeds whatever it finds.
if ! changes=$("$1" -m -incompatible "$2" "$(go list -m)" 2>"$notes"); then
  grep -v '^Ignoring internal package' "$notes" >&2
  exit 1
fi

# A new rpc adds a method to the generated interfaces of its service. docs/stored-data.md says why that passes.
new_rpc='^- \./x/[a-z]+/types\.(Msg|Query)(Client|Server)\.[A-Za-z0-9]+: added$'
if breaks=$(grep -Ev -e "$new_rpc" -e '^$' <<<"$changes"); then
  printf 'The exported Go API is incompatible with the release:\n%s\n' "$breaks" >&2
  exit 1
fi
if [[ -n $changes ]]; then
  printf 'Services have gained these methods:\n%s\n' "$changes"
fi
echo 'The exported Go API keeps all of the release.'
