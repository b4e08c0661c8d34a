#!/usr/bin/env bash
# Unpacks VictoriaMetrics into .cache/ from Debian trixie, whose version takes OTLP. It uses the
# machine's own Debian mirror, through a private source list, and installs nothing.
set -euo pipefail
target="$(cd "$(dirname "$0")/.." && pwd)/.cache/victoria-metrics"
[ -x "$target/usr/bin/victoria-metrics" ] && exit 0

work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT
mirror="$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep -m1 '/debian/$')"
echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror trixie main" > "$work/sources.list"
mkdir -p "$work/lists/partial" "$work/cache" "$target"
private=(
  -o "Dir::Etc::SourceList=$work/sources.list" -o Dir::Etc::SourceParts=-
  -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work/cache" -o "APT::Sandbox::User=$(id -un)"
)
apt-get "${private[@]}" -qq update
(cd "$work" && apt-get "${private[@]}" -qq download victoria-metrics)
dpkg -x "$work"/victoria-metrics_*.deb "$target"
