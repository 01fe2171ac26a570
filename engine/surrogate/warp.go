package surrogate

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// warp maps a reading to the units of its process. It is linear from low to high and logarithmic
// beyond, so that an outlier or a steep wall cannot swamp the rest of the data.
type warp struct{ offset, unit, low, high float64 }

func linear(offset, unit float64) warp { return warp{offset, unit, math.Inf(-1), math.Inf(1)} }

// robustWarp scales values by their spread on the good side of the median.
func robustWarp(values []float64, noise float64) warp {
	if len(values) == 0 {
		return linear(0, 1)
	}
	sorted := slices.Sorted(slices.Values(values))
	n := len(sorted)
	median := sorted[n/2]
	unit := max(median-sorted[n/10], (sorted[n*3/4]-median)/4, 3*noise)
	if unit == 0 { // most values are equal: use the typical one of those that differ
		var gaps []float64
		for _, v := range sorted {
			if v != median {
				gaps = append(gaps, math.Abs(v-median))
			}
		}
		slices.Sort(gaps)
		if unit = math.Abs(median) / 10; len(gaps) > 0 {
			unit = gaps[(len(gaps)-1)/2]
		}
	}
	if !(unit > 1e-300) {
		unit = 1
	}
	return warp{median, min(unit, math.MaxFloat64), -10, 3}
}

func (w warp) apply(reading float64) float64 {
	v := min(max((reading-w.offset)/w.unit, -1e300), 1e300)
	switch {
	case v > w.high:
		return w.high + math.Log1p(v-w.high)
	case v < w.low:
		return w.low - math.Log1p(w.low-v)
	}
	return v
}

// invert returns the reading at v, and its slope.
func (w warp) invert(v float64) (reading, slope float64) {
	const furthest = 300 // keeps the exponential finite
	slope = 1
	switch {
	case v > w.high:
		slope = math.Exp(min(v-w.high, furthest))
		v = w.high + slope - 1
	case v < w.low:
		slope = math.Exp(min(w.low-v, furthest))
		v = w.low - slope + 1
	}
	return w.offset + w.unit*v, w.unit * slope
}

// belief turns a belief in the process's units into the reading's.
func (w warp) belief(b engine.Belief) engine.Belief {
	mean, slope := w.invert(b.Mean)
	return engine.Belief{Mean: mean, SD: slope * b.SD}
}

// band is like belief, but keeps Mean + beta·SD exact, since that edge decides what is safe. Only far
// past the limit is the edge held back, where its exponential would mean nothing to a reader.
func (w warp) band(b engine.Belief, beta float64) engine.Belief {
	mean, slope := w.invert(b.Mean)
	edge, _ := w.invert(b.Mean + beta*b.SD)
	return engine.Belief{Mean: mean, SD: min((edge-mean)/beta, 2*slope*b.SD)}
}
