package line

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

func (m *method) Slice(ctx context.Context) (*engine.Slice, error) {
	if err := m.Sync(ctx); err != nil || !m.model.Ready() || m.search == nil {
		return nil, err
	}
	s, f := m.search, m.forecast()
	first, last := m.interval()
	slice := &engine.Slice{
		Line: s.line, T: s.t, Objective: engine.Curve{Beta: m.beta}, Limits: make([]engine.Curve, len(m.task.Limits)),
		SafeLow: math.NaN(), SafeHigh: math.NaN(), Next: math.NaN(), RegretBound: m.inUnits(m.regretBound(first, last)),
	}
	if m.task.Safe {
		slice.SafeLow, slice.SafeHigh = s.t[first], s.t[last]
	}
	for j := range s.t {
		p := f.Describe(j)
		extend(&slice.Objective, p.Objective)
		for k, b := range p.Limits {
			slice.Limits[k].Beta = p.Beta
			extend(&slice.Limits[k], b)
		}
	}
	if m.proposal != nil {
		slice.Next = m.position(m.proposal.X)
	}
	const marked = 2000 // results looked at, to bound the cost of a picture
	history := m.model.History()
	for _, o := range history[max(len(history)-marked, 0):] {
		if t := m.position(o.Sent()); !math.IsNaN(t) {
			mark(&slice.Objective, t, o.Y)
			for k, g := range o.G {
				mark(&slice.Limits[k], t, g)
			}
		}
	}
	return slice, nil
}

func extend(c *engine.Curve, b engine.Belief) {
	c.Mean, c.SD = append(c.Mean, b.Mean), append(c.SD, b.SD)
}

func mark(c *engine.Curve, t, value float64) {
	if !math.IsNaN(value) {
		c.Marks = append(c.Marks, engine.Mark{T: t, Value: value})
	}
}

// position is x's distance along the current line, or NaN if it is not on the part shown.
func (m *method) position(x []float64) float64 {
	s := m.search
	if j := s.forecast.Find(x); j >= 0 {
		return s.t[j]
	}
	t := distanceAlong(s.line, x)
	if t < s.t[0] || t > s.t[len(s.t)-1] || floats.Distance(s.line.At(t), x, 2) > 1e-7 {
		return math.NaN()
	}
	return t
}

// distanceAlong is how far from a line's origin x lies, once projected onto it.
func distanceAlong(line *engine.Line, x []float64) float64 {
	return floats.Dot(x, line.Direction) - floats.Dot(line.Origin, line.Direction)
}
