#!/usr/bin/env bash
# Installs MongoDB's server into .cache/ from conda-forge, since Debian has none.
set -euo pipefail
target="$(cd "$(dirname "$0")/.." && pwd)/.cache/mongodb"
[ -x "$target/bin/mongod" ] && exit 0

if ! command -v micromamba > /dev/null; then
  echo "scripts/mongodb.sh needs micromamba. Install it, or put mongod on the PATH, or name it in MONGOD." >&2
  exit 1
fi
micromamba create -q -y -p "$target" -c conda-forge mongodb
