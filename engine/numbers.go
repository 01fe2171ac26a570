package engine

import (
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/vernier/vernier/engine/space"
)

// Finite reports whether x is neither NaN nor infinite.
func Finite(x float64) bool { return x-x == 0 }

// Text writes a value so that it reads back exactly, as settings are written.
func Text(value any) string { return space.Text(value) }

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

// Stream is the random source for one step of a run. Keying it by step means that a resumed run
// does not replay its first draws.
func Stream(seed uint64, step int) *rand.Rand {
	return rand.New(rand.NewPCG(scramble(seed), scramble(uint64(step)^scramble(seed+1))))
}

// scramble is the SplitMix64 finaliser: neighbouring keys give unrelated states.
func scramble(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
