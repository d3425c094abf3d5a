#!/bin/sh
# Lets Cosmovisor read the height from the first release, whose "wowd status" does not print it.
# Install this as cosmovisor/genesis/bin/wowd, with that release beside it as wowd-v1. See docs/node.md.
if [ "$1" = status ]; then
  set -- comet "$@"
fi
exec "$(dirname "$0")/wowd-v1" "$@"
