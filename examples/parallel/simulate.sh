#!/bin/sh
# Stands for a slow simulation: Branin's function, whose minimum is 0.397887358, after a second.
sleep 1
LC_ALL=C awk -v a="$1" -v b="$2" 'BEGIN {
	pi = atan2(0, -1)
	printf "%.12g\n", (b - 5.1 / (4 * pi * pi) * a * a + 5 / pi * a - 6) ^ 2 + 10 * (1 - 1 / (8 * pi)) * cos(a) + 10
}'
