#!/bin/bash
# Usage: size-and-time.sh LZMA2-OPTIONS [FILE]
# Prints the compressed size of FILE, or of a generated log, and the processor time that xz took.
set -eu -o pipefail
export LC_ALL=C

# 12,000 lines of a web server's log, from the same generator as measure.sh's recording.
log() {
	awk 'function draw(n) { seed = seed * 16807 % 2147483647; return seed % n }
	BEGIN {
		seed = 1
		for (i = 0; i < 12000; i++) {
			now += draw(900)
			printf "%d 10.0.%d.%d GET /shelf/%d/item/%d %d %d\n", now, draw(3), draw(7) * draw(7), draw(6), draw(20) * draw(20), draw(9) ? 200 : 404, 512 * draw(8)
		}
	}'
}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
input=${2:-$work/log}
[ $# -gt 1 ] || log >"$input"
TIMEFORMAT='%3U %3S'
{ time xz --threads=1 "--lzma2=$1" <"$input" >"$work/packed" 2>&3; } 3>&2 2>"$work/time"
awk -v bytes="$(wc -c <"$work/packed")" '{ printf "{\"bytes\": %d, \"seconds\": %.3f}\n", bytes, $1 + $2 }' "$work/time"
