package region

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Steps reckons with max_step, which makes a far point cost several measurements.
type Steps struct {
	space engine.Space
	// From is where the knobs were last sent; nil if that is not known, or no knob has a max_step.
	From []float64
}

func (s *Steps) moveTo(x []float64) {
	if slices.ContainsFunc(s.space, func(v engine.Variable) bool { return v.MaxStep > 0 }) {
		s.From = x
	}
}

// To is the number of measurements on the way to a point, at least 1.
func (s Steps) To(x []float64) float64 {
	count := 1.0
	for i, from := range s.From {
		if v := &s.space[i]; v.MaxStep > 0 {
			count = max(count, math.Abs(v.Decode(x[i])-v.Decode(from))/v.MaxStep)
		}
	}
	return count
}

// Towards returns the first stop on the straight way to a point. It may lie between the settings of a grid.
func (s Steps) Towards(x []float64) []float64 {
	// A step that rounding takes past max_step would be walked in two.
	const margin = 0.99
	stop, count := slices.Clone(x), s.To(x)
	if count == 1 {
		return stop
	}
	for i, from := range s.From {
		if v := &s.space[i]; v.Labels == nil {
			here := v.Decode(from)
			stop[i] = v.Encode(here + margin/count*(v.Decode(x[i])-here))
		}
	}
	return stop
}
