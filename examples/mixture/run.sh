#!/bin/sh
# Tunes the electrolyte in plates of eight. Usage: run.sh JOURNAL [OPTIONS OF THE FIRST ask]
set -eu
here=$(dirname "$0")
vernier=${VERNIER:-vernier}
journal=${1:?name a journal, such as run.jsonl}
shift
plate=$(mktemp)
trap 'rm -f "$plate" "$plate.csv"' EXIT

status=0
"$vernier" ask "$journal" --problem "$here/problem.yaml" --count 8 --format csv "$@" >"$plate" || status=$?
while [ "$status" -eq 0 ]; do
  sh "$here/lab.sh" <"$plate" >"$plate.csv"
  "$vernier" tell "$journal" --data "$plate.csv"
  "$vernier" ask "$journal" --count 8 --format csv >"$plate" || status=$?
done
# Status 3 says that the run is finished.
[ "$status" -eq 3 ] || exit "$status"
"$vernier" show "$journal"
