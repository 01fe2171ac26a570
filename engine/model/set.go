package model

import (
	"cmp"
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Set holds a model for each of several readings of the same results, which are taken as independent. The
// first also has the limits, and learns where measurements are lost.
type Set []*Model

// Alone restates a result for the model of one reading, which has no limits.
func Alone(o engine.Observation, reading float64) engine.Observation {
	o.Y, o.G, o.Others, o.Parts, o.Deviations, o.Expected = reading, nil, nil, nil, nil, engine.Belief{}
	return o
}

// Sync brings every model up to date. After a cancelled call it can be called again.
func (s Set) Sync(ctx context.Context) error {
	errs := make([]error, len(s))
	engine.Each(len(s), func(k int) { errs[k] = s[k].Sync(ctx) })
	return cmp.Or(errs...)
}

// Ready reports whether every model has had a fit.
func (s Set) Ready() bool { return !slices.ContainsFunc(s, func(m *Model) bool { return !m.Ready() }) }

// Noisy reports whether any reading is known to be noisy.
func (s Set) Noisy() bool {
	return slices.ContainsFunc(s, func(m *Model) bool { return m.repeats.Noisy() })
}

// Settled reports whether it is known of every reading if it is noisy.
func (s Set) Settled() bool {
	return !slices.ContainsFunc(s, func(m *Model) bool { return !m.repeats.Settled() })
}

// Drifting reports whether any model takes time as an input.
func (s Set) Drifting() bool { return slices.ContainsFunc(s, (*Model).Drifting) }

// Processes lists that of each reading.
func (s Set) Processes() []*Process {
	processes := make([]*Process, len(s))
	for k, m := range s {
		processes[k] = m.Objective()
	}
	return processes
}

// Recent lists the newest results, as many as a window holds.
func (s Set) Recent() []*engine.Observation {
	first := s[0]
	return slices.Clip(first.history[max(len(first.history)-first.window, 0):])
}

// At returns the belief about each reading, in its own units, at each point.
func (s Set) At(points [][]float64) [][]engine.Belief {
	beliefs := make([][]engine.Belief, len(points))
	for _, m := range s {
		batch := m.Objective().At(points)
		for j := range points {
			beliefs[j] = append(beliefs[j], m.InUnits(batch.Belief(0, j)))
		}
	}
	return beliefs
}

// Assume has each process believe its own mean at some points, and where recent measurements failed, so that
// those stop looking uncertain. No value below floor, in the model's units, is assumed. It returns the undoing.
func (s Set) Assume(points [][]float64, floor float64) (undo func()) {
	for _, o := range s.Recent() {
		if o.Failed() {
			points = append(slices.Clip(points), o.X)
		}
	}
	sizes := make([]int, len(s))
	for k, p := range s.Processes() {
		sizes[k] = p.Len()
		for _, x := range points {
			probe := p.Probe(x)
			p.AddProbed(probe, max(probe.Beliefs[0].Mean, floor))
		}
	}
	return func() {
		for k, p := range s.Processes() {
			p.Truncate(sizes[k])
		}
	}
}
