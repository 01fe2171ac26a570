package hybrid

import (
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// opening measures a first point, and then the repeats that tell whether readings are exact.
type opening struct {
	task    engine.Task
	repeats *model.Repeats
	// measured holds this run's results while the question is open.
	measured []*engine.Observation
	skipped  [][]float64
	// imported counts the results that came from outside the run.
	imported int
}

const (
	// A point that keeps failing is given up after mostTries.
	mostTries = 4
	// Readings that may have agreed by chance are checked again once the search has found some signal:
	// after the share recheckShare of the budget, or recheckAfter results.
	recheckShare, recheckAfter = 1.0 / 3, 40
	// With imported rows the model can begin at once, so the first measurements go to new points. The
	// repeat waits for that share of the budget, or for repeatAfterImports results.
	repeatAfterImports = 8
)

func newOpening(task engine.Task) *opening {
	return &opening{task: task, repeats: model.NewRepeats(&task)}
}

// noisy reports whether any reading is known to be noisy, and exact whether none seems to be.
func (r *opening) noisy() bool {
	declared := slices.ContainsFunc(r.task.Limits, func(l engine.Limit) bool { return l.Noise > 0 })
	return declared || r.repeats.Noisy() || r.repeats.LimitsDiffered()
}

func (r *opening) exact() bool { return !r.noisy() && r.repeats.Exact() }

func (r *opening) settled() bool { return r.noisy() || r.repeats.Settled() }

// tell passes over imported results, which may have been rounded or taken on another day.
func (r *opening) tell(o engine.Observation) {
	if o.Imported && !o.Failed() {
		r.imported++
	}
	if o.Imported || r.settled() && r.measured != nil {
		return
	}
	r.repeats.Tell(&o)
	r.measured = append(r.measured, &o)
}

func (r *opening) skip(x []float64) { r.skipped = append(r.skipped, x) }

// next proposes the first point, or a repeat; nothing if neither is due.
func (r *opening) next(best *engine.Observation, count int) (p engine.Proposal) {
	first := slices.IndexFunc(r.measured, func(o *engine.Observation) bool { return !o.Failed() && r.task.Contains(o.Sent()) })
	switch {
	case r.measured == nil && r.task.Start != nil:
		p = engine.Proposal{X: r.task.Snap(slices.Clone(r.task.Start)), Why: "measure the start"}
	case best != nil && r.imported > 0 && (r.settled() || len(r.measured) < min(int(recheckShare*float64(r.task.Budget)), repeatAfterImports)):
	case r.measured == nil:
		p = engine.Proposal{X: r.task.Place(slices.Repeat([]float64{0.5}, r.task.Dim())), Why: "begin in the middle of the ranges"}
	case r.settled():
	case !r.exact() && first >= 0:
		p = engine.Proposal{X: r.task.Snap(slices.Clone(r.measured[first].Sent())), Why: "measure again, to see if readings repeat"}
	case r.repeats.OnlyZeros() && best != nil && best.Y == 0: // another 0 would prove nothing
	case best != nil && count >= min(int(recheckShare*float64(r.task.Budget)), recheckAfter):
		p = engine.Proposal{X: r.task.Snap(slices.Clone(best.Sent())), Why: "measure the best point again, to see if readings repeat"}
	}
	if p.X == nil || r.repeats.Visits(p.X) >= mostTries || engine.IndexOfPoint(r.skipped, p.X) >= 0 {
		return engine.Proposal{}
	}
	return p
}
