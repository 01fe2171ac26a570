package hybrid

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// subspace translates between all knobs and those being searched. The others rest where they are.
type subspace struct {
	// kept is nil if no knob is left out, and nothing needs translating.
	kept []int
	rest []float64
	// inner and outer are the last line translated, since a line is known by its pointer.
	inner, outer *engine.Line
}

func newSubspace(task engine.Task, knobs []int, rest []float64) subspace {
	if slices.Equal(knobs, task.Box.Free()) {
		return subspace{}
	}
	return subspace{kept: knobs, rest: rest}
}

func pick[T any](values []T, indices []int) []T {
	if values == nil || indices == nil {
		return values
	}
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = values[i]
	}
	return picked
}

func (s *subspace) project(x []float64) []float64 { return pick(x, s.kept) }

func (s *subspace) lift(x []float64) []float64 { return s.spread(x, s.rest) }

// spread puts the searched knobs' values among the others'.
func (s *subspace) spread(values, others []float64) []float64 {
	if s.kept == nil {
		return values
	}
	all := slices.Clone(others)
	for k, i := range s.kept {
		all[i] = values[k]
	}
	return all
}

func (s *subspace) task(task engine.Task) engine.Task {
	task.Space, task.Start = pick(task.Space, s.kept), s.project(task.Start)
	if s.kept != nil {
		task.Earlier, task.Coupling = task.Earlier.Map(s.project), task.Coupling.Among(s.kept)
		task.Derived, task.Parts = nil, nil // a formula takes every knob
	}
	task.Box = engine.Box{Low: s.project(task.Box.Low), High: s.project(task.Box.High)}
	if s.kept != nil {
		s.renumber(&task)
	}
	return task
}

// renumber has a task's rules and conditions index the kept knobs, among which all theirs are.
func (s *subspace) renumber(task *engine.Task) {
	among := func(knobs []int) (places []int) {
		for _, i := range knobs {
			places = append(places, slices.Index(s.kept, i))
		}
		return places
	}
	task.Rules, task.Inside = slices.Clone(task.Rules), s.project(task.Inside)
	for j, r := range task.Rules {
		task.Rules[j].Knobs = among(r.Knobs)
	}
	for i, v := range task.Space {
		if v.When != nil {
			task.Space[i].When = new(*v.When)
			task.Space[i].When.Knobs = among(v.When.Knobs)
		}
	}
}

func (s *subspace) observation(o engine.Observation) engine.Observation {
	o.X, o.Asked = s.project(o.X), s.project(o.Asked)
	if l := o.Line; l != nil && s.kept != nil {
		o.Line = &engine.Line{Number: l.Number, Origin: s.project(l.Origin), Direction: s.project(l.Direction), Oracle: l.Oracle}
	}
	return o
}

func (s *subspace) proposal(p engine.Proposal) engine.Proposal {
	p.X, p.Line = s.lift(p.X), s.liftLine(p.Line)
	return p
}

func (s *subspace) liftLine(l *engine.Line) *engine.Line {
	if l == nil || s.kept == nil {
		return l
	}
	if l != s.inner {
		direction := s.spread(l.Direction, make([]float64, len(s.rest)))
		s.inner, s.outer = l, &engine.Line{Number: l.Number, Origin: s.lift(l.Origin), Direction: direction, Oracle: l.Oracle}
	}
	return s.outer
}

// liftLengthscales gives the knobs that were left out an endless one.
func (s *subspace) liftLengthscales(lengthscales []float64) []float64 {
	return s.spread(lengthscales, slices.Repeat([]float64{math.Inf(1)}, len(s.rest)))
}
