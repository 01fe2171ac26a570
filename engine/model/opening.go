package model

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Open proposes the measurements that come before a Local model is Ready: the repeats of its
// baseline. Its error may be an *engine.UnsafeStartError.
func (m *Model) Open(rejected func([]float64) bool) (engine.Proposal, error) {
	x, why := m.baseline.X, "measure again, to learn the noise"
	switch {
	case m.baseline.refusal != nil:
		return engine.Proposal{}, m.baseline.refusal
	case x != nil && m.Measured(x):
	case m.task.Start != nil && (m.task.Safe || !m.Measured(m.task.Start)):
		x, why = m.task.Start, "measure the start"
	case m.task.Safe:
		return engine.Proposal{}, &engine.UnsafeStartError{Excess: math.NaN()}
	case m.Provisional() != nil:
		x, why = m.Provisional().X, "measure the best imported point"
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
	const tries = 1000 // before a grid counts as used up
	for range tries {
		if x := m.task.Draw(random); !m.Measured(x) && !rejected(x) {
			return engine.Proposal{X: x, Why: why}, nil
		}
	}
	return engine.Proposal{}, engine.ErrExhausted
}

// Provisional is the recommendation before the model is Ready: the best feasible reading, or the
// baseline's mean. A safe run has only its baseline, while every reading there has kept the limits.
func (m *Model) Provisional() (best *engine.Estimate) {
	for _, o := range m.history {
		value, atBaseline := o.Y, engine.SamePoint(o.Sent(), m.baseline.X)
		switch {
		case m.task.Safe && atBaseline && !o.Feasible():
			return nil
		case m.task.Safe && !atBaseline:
			continue
		case atBaseline && m.baseline.Objective.Count > 0:
			value = m.baseline.Objective.Mean
		}
		if o.Feasible() && m.task.Open(o) && (best == nil || value < best.Mean) {
			best = &engine.Estimate{X: o.X, Belief: engine.Belief{Mean: value}}
		}
	}
	return best
}
