package surrogate

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Open proposes the measurements that come before the model is Ready: repeats of one point, usually
// the start. Its error may be an *engine.UnsafeStartError.
func (m *Model) Open(rejected func([]float64) bool) (engine.Proposal, error) {
	x, why := m.baseline.x, "measure again, to learn the noise"
	switch {
	case m.baseline.refusal != nil:
		return engine.Proposal{}, m.baseline.refusal
	case x != nil && m.Measured(x):
	case m.task.Start != nil && (m.task.Safe || !m.Measured(m.task.Start)):
		x, why = m.task.Start, "measure the start"
	case m.task.Safe:
		return engine.Proposal{}, &engine.UnsafeStartError{Excess: math.NaN()}
	case m.provisional() != nil:
		x, why = m.provisional().X, "measure the best imported point"
	case len(m.history) == 0:
		x, why = m.task.Place(slices.Repeat([]float64{0.5}, m.task.Dim())), "begin in the middle of the ranges"
	}
	if x == nil || !m.task.Safe && rejected(m.task.Snap(slices.Clone(x))) {
		return m.Anywhere("look for a setting that works", rejected)
	}
	return engine.Proposal{X: m.task.Snap(slices.Clone(x)), Why: why}, nil
}

// Anywhere proposes a random point that has not been measured.
func (m *Model) Anywhere(why string, rejected func([]float64) bool) (engine.Proposal, error) {
	random := engine.Stream(m.task.Seed, len(m.history))
	for range 1000 {
		if x := m.task.Draw(random); !m.Measured(x) && !rejected(x) {
			return engine.Proposal{X: x, Why: why}, nil
		}
	}
	return engine.Proposal{}, engine.ErrExhausted
}

// Cornered is the answer of a safe run that has no new safe point.
func (m *Model) Cornered(best Incumbent, rejections bool) (engine.Proposal, error) {
	switch {
	case !best.Feasible:
		return engine.Proposal{}, m.refusal(best.X)
	case m.Exact() && !rejections:
		return engine.Proposal{}, engine.ErrExhausted
	}
	return engine.Proposal{X: best.X, Why: "no other point is predicted safe"}, nil
}
