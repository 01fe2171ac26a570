package acquire

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/pareto"
)

// volumeGain is the hypervolume that a point is expected to add to a front. With independent
// objectives, that is the sum over the boxes not yet covered of Π (ψₖ(high) − ψₖ(low)), where
// ψₖ(t) = E[max(t − yₖ, 0)] (Emmerich et al., 2011).
type volumeGain struct {
	axes []axis
	// corners holds each box's low and high level in each objective, in turn.
	corners []int32
}

// axis holds the values at which boxes end in one objective. Level 0 is −∞.
type axis struct {
	// levels are in the model's units. Between two, the model's warp is taken as straight, and slopes
	// holds the objective's change for each of those units.
	levels, slopes []float64
}

// newVolumeGain measures objective k in widths[k], so that no product overflows.
func newVolumeGain(front [][]float64, reference, widths []float64, warps []model.Warp) *volumeGain {
	boxes, _ := pareto.Decompose(front, reference)
	ends := make([][]float64, len(reference))
	v := &volumeGain{}
	for k, w := range warps {
		ends[k] = []float64{math.Inf(-1)}
		for _, b := range boxes {
			ends[k] = append(ends[k], b.High[k], b.Low[k])
		}
		slices.Sort(ends[k])
		ends[k] = slices.Compact(ends[k])
		v.axes = append(v.axes, newAxis(ends[k], widths[k], w))
	}
	for _, b := range boxes {
		for k := range ends {
			low, _ := slices.BinarySearch(ends[k], b.Low[k])
			high, _ := slices.BinarySearch(ends[k], b.High[k])
			v.corners = append(v.corners, int32(low), int32(high))
		}
	}
	return v
}

func newAxis(ends []float64, width float64, w model.Warp) axis {
	// Between levels nearer than this, a difference quotient would be rounding.
	const apart = 1e-9
	a := axis{levels: make([]float64, len(ends)), slopes: make([]float64, len(ends))}
	for i := 1; i < len(ends); i++ {
		a.levels[i] = w.Apply(ends[i])
		_, slope := w.Invert(a.levels[i])
		if step := a.levels[i] - a.levels[i-1]; i > 1 && step > apart {
			slope = (ends[i] - ends[i-1]) / step
		}
		a.slopes[i] = slope / width
	}
	return a
}

// partial is a value with its derivatives by a belief's mean and deviation.
type partial struct{ value, byMean, bySD float64 }

// shortfall is E[max(level − y, 0)]. Far in the tail, where that underflows, a slight polynomial tail
// keeps a slope to follow (Ament et al., 2023).
func shortfall(b engine.Belief, level float64) partial {
	const tail, negligibleBeyond, leastSD = 1e-13, 8, 1e-12
	sd := max(b.SD, leastSD)
	z := (level - b.Mean) / sd
	if z > negligibleBeyond {
		return partial{sd * (z + tail), -1, tail}
	}
	lorentz := 1 / (1 + min(z, 0)*z)
	h, slope := tail*lorentz, -2*tail*min(z, 0)*lorentz*lorentz
	if z > -negligibleBeyond {
		chance := CDF(z)
		h, slope = h+PDF(z)+z*chance, slope+chance
	}
	return partial{sd * h, -slope, h - z*slope}
}

// logExpected returns the logarithm of the expected improvement, for one goroutine.
func (v *volumeGain) logExpected() gain {
	psi := make([][]partial, len(v.axes))
	for k, a := range v.axes {
		psi[k] = make([]partial, len(a.levels))
	}
	return func(_ []float64, beliefs []engine.Belief, slopes []slope, _ []float64) float64 {
		for k, a := range v.axes {
			a.integrate(psi[k], beliefs[k])
		}
		clear(slopes)
		total := math.SmallestNonzeroFloat64
		for corners := range slices.Chunk(v.corners, 2*len(psi)) {
			product := 1.0
			for k := range psi {
				product *= psi[k][corners[2*k+1]].value - psi[k][corners[2*k]].value
			}
			if !(product > 0) {
				continue
			}
			total += product
			for k := range slopes {
				low, high := psi[k][corners[2*k]], psi[k][corners[2*k+1]]
				others := product / (high.value - low.value)
				slopes[k].byMean += others * (high.byMean - low.byMean)
				slopes[k].bySD += others * (high.bySD - low.bySD)
			}
		}
		for k := range slopes {
			slopes[k].byMean /= total
			slopes[k].bySD /= total
		}
		return math.Log(total)
	}
}

// integrate fills psi with ψ at each level.
func (a *axis) integrate(psi []partial, b engine.Belief) {
	var last partial
	for i := 1; i < len(psi); i++ {
		g, sum, slope := shortfall(b, a.levels[i]), psi[i-1], a.slopes[i]
		psi[i] = partial{sum.value + slope*(g.value-last.value), sum.byMean + slope*(g.byMean-last.byMean), sum.bySD + slope*(g.bySD-last.bySD)}
		last = g
	}
}
