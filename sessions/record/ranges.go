package record

import (
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

// Range is where the operator lets one knob go. A frozen knob keeps its range for its release.
type Range struct {
	Low, High float64
	Frozen    bool
	// LeftOut marks a knob that is frozen because others were selected. Anyone else may move it.
	LeftOut bool
	// At is the setting of a frozen knob.
	At float64

	// conditional is the problem's variables if the knob has a condition. No range binds an inactive knob.
	conditional *engine.Space
}

// Ends are the lowest and the highest setting open now.
func (r Range) Ends() (low, high float64) {
	if r.Frozen {
		return r.At, r.At
	}
	return r.Low, r.High
}

// Ranges has one Range for each knob. It is nil while every knob has the problem's own.
type Ranges []Range

// Of returns the range of knob i.
func (r Ranges) Of(space engine.Space, i int) Range {
	if r == nil {
		return Range{Low: space[i].Low, High: space[i].High}
	}
	return r[i]
}

// Clamp returns the nearest settings within the ranges.
func (r Ranges) Clamp(x engine.Point) engine.Point {
	x = slices.Clone(x)
	for i := range min(len(r), len(x)) {
		low, high := r[i].Ends()
		x[i] = min(max(x[i], low), high)
	}
	for i := range r {
		if r[i].conditional != nil {
			return r[i].conditional.Rest(x)
		}
	}
	return x
}

// Domain is the settings within the ranges that keep the rules.
func (r Ranges) Domain(space engine.Space, rules engine.Rules) engine.Domain {
	d := space.Domain(rules)
	for i := range r {
		low, high := r[i].Ends()
		d.Low[i], d.High[i] = low, min(high, d.High[i])
	}
	return d
}

// outside returns the first knob that x takes out of its range, or -1. A knob that stands outside
// at from, which may be nil, may come nearer.
func (r Ranges) outside(from, x engine.Point) int {
	for i := range r {
		low, high := r[i].Ends()
		if from != nil && r.active(i, from) {
			low, high = min(low, from[i]), max(high, from[i])
		}
		if (x[i] < low || x[i] > high) && r.active(i, x) {
			return i
		}
	}
	return -1
}

func (r Ranges) active(i int, x engine.Point) bool {
	return r[i].conditional == nil || r[i].conditional.Active(i, x)
}

// Allow reports whether x may be sent after from. With a nil from, x must lie within the ranges.
func (r Ranges) Allow(from, x engine.Point) bool { return r.outside(from, x) < 0 }

// Check says why x may not be sent after from, if Allow would refuse it.
func (r Ranges) Check(space engine.Space, from, x engine.Point) error {
	i := r.outside(from, x)
	if i < 0 {
		return nil
	}
	v := &space[i]
	if r[i].Frozen {
		return fmt.Errorf("%s is frozen at %s: release it first", v.Name, v.Text(r[i].At))
	}
	return fmt.Errorf("%s is held to the range %s to %s: widen that first", v.Name, v.Text(r[i].Low), v.Text(r[i].High))
}

func (r *Range) change(v *engine.Variable, e journal.Entry) (err error) {
	switch {
	case e.Kind == journal.Freeze:
		r.Frozen = true
		if r.At, err = parseSetting(v, e.Value); err != nil {
			return err
		}
		return CheckSetting(v, r.At)
	case e.Kind == journal.Release && !r.Frozen:
		return fmt.Errorf("%s is not frozen", v.Name)
	case e.Kind == journal.Release:
		r.Frozen, r.LeftOut = false, false
		return nil
	case v.Labels != nil:
		return fmt.Errorf("the values of %s have no order, and so no range: freeze it instead", v.Name)
	case e.Low == nil || e.High == nil || !(*e.Low < *e.High):
		return fmt.Errorf("the range of %s needs a low end below its high end; to hold one value, freeze it", v.Name)
	case *e.Low < v.Low || *e.High > v.High:
		return fmt.Errorf("the range of %s must lie within the problem's, %s to %s", v.Name, engine.Text(v.Low), engine.Text(v.High))
	}
	// Ends between two settings of a grid move inwards.
	r.Low, r.High = v.Round(*e.Low), v.Round(*e.High)
	if r.Low < *e.Low {
		r.Low = v.Setting(min(v.Index(r.Low)+1, v.Count()-1))
	}
	if r.High > *e.High {
		r.High = v.Setting(max(v.Index(r.High)-1, 0))
	}
	if r.Low >= r.High {
		return fmt.Errorf("that range holds fewer than two settings of %s: widen it, or freeze the knob", v.Name)
	}
	return nil
}

// CheckSetting says why a knob cannot take a value that a person gave.
func CheckSetting(v *engine.Variable, x float64) error {
	switch {
	case !(x >= v.Low && x <= v.High):
		return fmt.Errorf("%s cannot be %s: its range is %s to %s", v.Name, engine.Text(x), engine.Text(v.Low), engine.Text(v.High))
	case v.Round(x) != x:
		return fmt.Errorf("%s cannot be %s: its nearest setting is %s", v.Name, engine.Text(x), v.Text(v.Round(x)))
	}
	return nil
}
