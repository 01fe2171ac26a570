#!/bin/sh
# Usage: measure.sh LZMA2-OPTIONS [FILE]
# Prints the compressed size of FILE, or of a generated recording, in bytes.
set -eu

# 20,000 four-byte records of a drifting sensor: a channel, a slow value, a fast one, and flags.
# The generator is Park and Miller's, so that every awk writes the same bytes.
recording() {
	LC_ALL=C awk 'function draw(n) { seed = seed * 16807 % 2147483647; return seed % n }
	BEGIN {
		seed = 1
		for (i = 0; i < 20000; i++) {
			slow = (slow + draw(3) + 63) % 64
			printf "%c%c%c%c", 33 + i % 3, 33 + slow, 33 + draw(32) + draw(32), 33 + draw(4) * draw(4)
		}
	}'
}

packed=$(mktemp)
trap 'rm -f "$packed"' EXIT
if [ $# -gt 1 ]; then
	xz --threads=1 "--lzma2=$1" <"$2" >"$packed"
else
	recording | xz --threads=1 "--lzma2=$1" >"$packed"
fi
wc -c <"$packed"
