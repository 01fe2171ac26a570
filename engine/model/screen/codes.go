package screen

import (
	"math"
	"strconv"
	"strings"
)

// A code is a number that an instrument or a script gives in place of a reading: 9.9e37, 1e10, −9999.
const (
	// smallestCode is the least size of one. From alwaysCode up a number need not be round.
	smallestCode, alwaysCode = 999, 1e30
	// A code is codeRatio times the size of every ordinary reading.
	codeRatio = 1e3
)

// looksLikeCode reports whether y is large, and has two digits at most or only nines.
func looksLikeCode(y float64) bool {
	size := math.Abs(y)
	if !(size >= smallestCode) {
		return false
	}
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(size, 'e', -1, 64), "e")
	return size >= alwaysCode || len(mantissa) <= len("9.9") || strings.Trim(mantissa, "9.") == ""
}

func (b *believed) isCode(y float64) bool {
	return b.ordinary > 0 && math.Abs(y) > codeRatio*b.ordinary && looksLikeCode(y)
}
