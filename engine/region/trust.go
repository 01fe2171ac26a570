package region

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// TuRBO's constants.
const (
	firstSide, shortestSide, longestSide = 0.8, 1.0 / 128, 1.6
	successesToGrow, fewestFailures      = 3, 4
	leastGain                            = 1e-3
)

// Trust is TuRBO's trust region (Eriksson et al., 2019).
type Trust struct {
	side                float64
	successes, failures int
	failuresToShrink    int
	// lowest is the best feasible value, and first the first one.
	lowest, first float64
}

// NewTrust returns the first region for so many knobs.
func NewTrust(knobs int) *Trust {
	return &Trust{side: firstSide, failuresToShrink: max(fewestFailures, knobs), lowest: math.Inf(1)}
}

// judge resizes the region after a result, if that counts. A success must add the share leastGain to the gain
// so far: the paper's share of the value itself would depend on where the objective has its zero.
func (r *Trust) judge(o *engine.Observation, feasible, counts bool) {
	if feasible && math.IsInf(r.lowest, 1) {
		r.lowest, r.first = o.Y, o.Y
		return
	}
	success := feasible && o.Y < r.lowest-leastGain*(r.first-r.lowest)
	if feasible {
		r.lowest = min(r.lowest, o.Y)
	}
	switch {
	case !counts:
	case success:
		r.successes, r.failures = r.successes+1, 0
		if r.successes == successesToGrow {
			r.side, r.successes = min(2*r.side, longestSide), 0
		}
	default:
		r.successes, r.failures = 0, r.failures+1
		if r.failures == r.failuresToShrink {
			r.side, r.failures = r.side/2, 0
		}
	}
}

// Collapsed reports whether the search should start afresh. That of a nil region never should.
func (r *Trust) Collapsed() bool { return r != nil && r.side < shortestSide }

// box is the region around centre, stretched along the knobs with long lengthscales at equal volume.
func (r *Trust) box(within engine.Box, centre, lengthscales []float64) engine.Box {
	box, free := engine.Box{Low: slices.Clone(within.Low), High: slices.Clone(within.High)}, within.Free()
	const longest = 2 // as in the paper; longer ones would squeeze the other sides to nothing
	mean := 0.0
	for _, i := range free {
		mean += math.Log(min(lengthscales[i], longest)) / float64(len(free))
	}
	for _, i := range free {
		half := r.side / 2 * min(lengthscales[i], longest) / math.Exp(mean)
		at := min(max(centre[i], within.Low[i]), within.High[i])
		box.Low[i], box.High[i] = max(at-half, within.Low[i]), min(at+half, within.High[i])
	}
	return box
}
