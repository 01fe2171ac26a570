package engine

import (
	"math"
	"strconv"
)

// Rounded writes x for people: to six significant digits, or as many more as it takes to show a
// difference of the given size, so that a large offset hides nothing. If that size is zero or
// unknown, it gives twelve.
func Rounded(x, difference float64) string {
	digits := 12.0
	if needed := math.Floor(math.Log10(math.Abs(x))) - math.Floor(math.Log10(math.Abs(difference))) + 1; Finite(needed) {
		digits = min(max(needed, 6), 17)
	}
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'g', int(digits), 64), 64)
	if err != nil {
		return Text(x)
	}
	return Text(rounded)
}
