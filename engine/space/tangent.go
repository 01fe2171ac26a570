package space

import (
	"math"

	"github.com/vernier/vernier/engine/qp"
)

// slopeStep is the step of a finite difference, in the unit cube.
const slopeStep = 1e-6

// tangent returns the slab that touches a rule at x, and the rule's value there. It reports false if the
// rule has none, or does not apply.
func (r *Rule) tangent(s Space, x Point) (slab qp.Slab, value float64, ok bool) {
	value, applies := r.value(s, x)
	if !applies || r.Relation == True || !finite(value) {
		return slab, value, false
	}
	slopes := r.Weights
	if slopes == nil {
		slopes = r.slopes(s, x, value)
	}
	slab = qp.Slab{Normal: make([]float64, len(s)), Low: math.Inf(-1), High: -value}
	for k, i := range r.Knobs {
		slab.Normal[i], slab.High = slopes[k], slab.High+slopes[k]*x[i]
	}
	if r.Relation == Zero {
		slab.Low = slab.High
	}
	return slab, value, true
}

func (r *Rule) slopes(s Space, x Point, value float64) []float64 {
	slopes, settings := make([]float64, len(r.Knobs)), s.settings(r.Knobs, x)
	for k, i := range r.Knobs {
		at, step := settings[k], slopeStep*s[i].scale(x[i])
		if at+step > s[i].High {
			step = -step
		}
		settings[k] = at + step
		if slope := (r.Eval(settings) - value) / step; finite(slope) {
			slopes[k] = slope
		}
		settings[k] = at
	}
	return slopes
}

func finite(x float64) bool { return x-x == 0 }

// scale is the change of the setting per unit of the cube, near x. It is 0 if there is no such slope.
func (v *Variable) scale(x float64) float64 {
	switch {
	case v.Labels != nil || v.Count() == 1:
		return 0
	case v.Levels != nil:
		k := min(max(int(v.position(x)), 0), len(v.Levels)-2)
		return (v.Levels[k+1] - v.Levels[k]) * float64(len(v.Levels))
	case v.inCells():
		return v.Step * float64(v.Count())
	case v.Log:
		return x * (math.Log(v.High) - math.Log(v.Low))
	}
	return v.High - v.Low
}

// unrounded is Decode, but it leaves a number between the settings of its grid.
func (v *Variable) unrounded(u float64) float64 {
	switch position := u*float64(v.Count()) - 0.5; {
	case v.Labels != nil || v.Count() <= 1:
		return v.Decode(u)
	case v.Levels != nil:
		k := min(max(int(position), 0), len(v.Levels)-2)
		return v.Levels[k] + (position-float64(k))*(v.Levels[k+1]-v.Levels[k])
	case v.inCells():
		return v.Low + position*v.Step
	}
	return v.Low * math.Pow(v.High/v.Low, u)
}

func (s Space) unrounded(u []float64) Point {
	x := make(Point, len(s))
	for i := range s {
		x[i] = s[i].unrounded(u[i])
	}
	return x
}

func (s Space) scales(x Point) []float64 {
	scales := make([]float64, len(s))
	for i := range s {
		scales[i] = s[i].scale(x[i])
	}
	return scales
}
