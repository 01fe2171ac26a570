package hybrid

import (
	"math"
	"slices"
	"strconv"

	"github.com/vernier/vernier/engine"
)

// repeats finds out whether readings are exact, by measuring a point twice.
type repeats struct {
	task            engine.Task
	declared, noisy bool
	// agreed counts the repeats that gave the same readings. Coarse is true if the first of them had
	// so few digits that they may have agreed by chance.
	agreed int
	coarse bool
	// measured holds this run's results while the question is open.
	measured []engine.Observation
	skipped  [][]float64
}

func newRepeats(task engine.Task) *repeats {
	r := &repeats{task: task, declared: !math.IsNaN(task.Noise), noisy: task.Noise > 0}
	for _, limit := range task.Limits {
		r.noisy = r.noisy || limit.Noise > 0
	}
	return r
}

func (r *repeats) exact() bool { return !r.noisy && (r.declared || r.agreed > 0) }

func (r *repeats) settled() bool {
	return r.declared || r.noisy || r.agreed > 1 || r.agreed > 0 && !r.coarse
}

func (r *repeats) tell(o engine.Observation) {
	if o.Imported || r.settled() && r.measured != nil {
		return
	}
	if earlier := r.successesAt(o.Sent()); len(earlier) > 0 && !o.Failed() {
		differs := func(a, b float64) bool { return a < b || a > b }
		r.noisy = differs(o.Y, earlier[0].Y) || !slices.EqualFunc(o.G, earlier[0].G, func(a, b float64) bool { return !differs(a, b) })
		if r.agreed++; r.agreed == 1 {
			rounded, _ := strconv.ParseFloat(strconv.FormatFloat(o.Y, 'g', 4, 64), 64)
			r.coarse = rounded == o.Y
		}
	}
	r.measured = append(r.measured, o)
}

func (r *repeats) successesAt(x []float64) (found []engine.Observation) {
	for _, o := range r.measured {
		if !o.Failed() && engine.SamePoint(o.Sent(), x) {
			found = append(found, o)
		}
	}
	return found
}

func (r *repeats) skip(x []float64) { r.skipped = append(r.skipped, x) }

// next proposes the first point, or a repeat; nothing if neither is due.
func (r *repeats) next(best *engine.Observation, count int) (p engine.Proposal) {
	first := slices.IndexFunc(r.measured, func(o engine.Observation) bool { return !o.Failed() && r.task.Box.Contains(o.Sent()) })
	switch {
	case r.measured == nil && r.task.Start != nil:
		p = engine.Proposal{X: r.task.Snap(slices.Clone(r.task.Start)), Why: "measure the start"}
	case r.measured == nil && best != nil:
		p = engine.Proposal{X: r.task.Snap(slices.Clone(best.X)), Why: "measure the best imported point"}
	case r.measured == nil:
		p = engine.Proposal{X: r.task.Place(slices.Repeat([]float64{0.5}, r.task.Dim())), Why: "begin in the middle of the ranges"}
	case r.settled():
	case r.agreed == 0 && first >= 0:
		p = engine.Proposal{X: r.task.Snap(slices.Clone(r.measured[first].Sent())), Why: "measure again, to see if readings repeat"}
	case best != nil && count >= min(r.task.Budget/3, 40):
		p = engine.Proposal{X: r.task.Snap(slices.Clone(best.Sent())), Why: "measure the best point again, to see if readings repeat"}
	}
	same := func(x []float64) bool { return engine.SamePoint(x, p.X) }
	tries := 0
	for _, o := range r.measured {
		if same(o.Sent()) {
			tries++
		}
	}
	if p.X == nil || tries > 3 || slices.ContainsFunc(r.skipped, same) {
		return engine.Proposal{}
	}
	return p
}
