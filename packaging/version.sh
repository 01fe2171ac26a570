#!/usr/bin/env bash
# Prints the version of the git checkout in the current folder: TAG+TIME.COUNT.gCOMMIT[+dirty].
# It is a Debian version, and sorts upwards. TAG is the latest vX.Y.Z without its v, and TIME is the commit's
# in UTC. The COUNT of commits orders those of one second, which a rebase makes.
set -euo pipefail

tag=$(git describe --tags --abbrev=0 --match 'v[0-9]*.[0-9]*.[0-9]*' --exclude '*[!v0-9.]*' 2>/dev/null || echo v0.0.0)
time=$(TZ=UTC git log -1 --date=format-local:%Y%m%d%H%M%S --format=%cd)
count=$(git rev-list --count HEAD)
commit=$(git rev-parse --short=12 HEAD)
changes=$(git status --porcelain)
echo "${tag#v}+$time.$count.g$commit${changes:++dirty}"
