package composite

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// steps reckons with max_step, which makes a far point cost several measurements.
type steps struct{ space engine.Space }

func (s steps) limited() bool {
	return slices.ContainsFunc(s.space, func(v engine.Variable) bool { return v.MaxStep > 0 })
}

// between is the number of measurements on the way from one point to another, at least 1. From may be nil.
func (s steps) between(from, to []float64) float64 {
	count := 1.0
	for i := range from {
		if v := &s.space[i]; v.MaxStep > 0 {
			count = max(count, math.Abs(v.Decode(to[i])-v.Decode(from[i]))/v.MaxStep)
		}
	}
	return count
}

// towards returns the first stop on the straight way.
func (s steps) towards(from, to []float64) []float64 {
	// A step that rounding takes past max_step would be walked in two.
	const margin = 0.99
	stop, count := slices.Clone(to), s.between(from, to)
	if count == 1 {
		return stop
	}
	for i := range stop {
		if v := &s.space[i]; v.Labels == nil {
			here := v.Decode(from[i])
			stop[i] = v.Encode(here + margin/count*(v.Decode(to[i])-here))
		}
	}
	return stop
}
