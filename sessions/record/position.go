package record

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Position bounds every setting that the machine may be at. A move that failed, was void or has no
// result may or may not have been made, and a machine may report other settings than it was sent.
type Position struct {
	// Low and High are nil before the first move of a run without a start. An inactive knob stays where it
	// was last sent, and is NaN if it never was.
	Low, High engine.Point
	// Confirmed is the last setting that the machine is known to have taken, or nil.
	Confirmed engine.Point
}

// exactlyAt is the position once the machine is known to be at x.
func (p Position) exactlyAt(space engine.Space, x engine.Point) Position {
	p = p.update(space, x, func(_, _, x float64) (float64, float64) { return x, x })
	p.Confirmed = x
	return p
}

// orAt widens the bounds to take in x.
func (p Position) orAt(space engine.Space, x engine.Point) Position {
	return p.update(space, x, func(low, high, x float64) (float64, float64) { return min(low, x), max(high, x) })
}

// update returns the position with new bounds for each knob that is active at x.
func (p Position) update(space engine.Space, x engine.Point, bounds func(low, high, x float64) (float64, float64)) Position {
	sent := space.Sent(x)
	if p.Low == nil {
		p.Low, p.High = sent, sent
	}
	p.Low, p.High = slices.Clone(p.Low), slices.Clone(p.High)
	for i, x := range sent {
		if math.IsNaN(p.Low[i]) {
			p.Low[i], p.High[i] = x, x
		} else if !math.IsNaN(x) {
			p.Low[i], p.High[i] = bounds(p.Low[i], p.High[i], x)
		}
	}
	return p
}

// Fits reports whether x is within one step of every setting that the machine may be at.
func (p Position) Fits(space engine.Space, x engine.Point) bool {
	sent := space.Sent(x)
	return withinSteps(space, p.Low, sent) && withinSteps(space, p.High, sent)
}

// WithinStep reports whether a knob may go from a to b in one move. It compares exactly, but for neighbours
// on a grid: 0.4 - 0.3 exceeds 0.1 in binary, and a grid as fine as its max_step must stay passable.
// NaN stands for a knob that is not sent.
func WithinStep(v *engine.Variable, a, b float64) bool {
	distance := math.Abs(b - a)
	if v.MaxStep == 0 || v.Labels != nil || !(distance > v.MaxStep) {
		return true
	}
	roundoff := 1e-15 * max(math.Abs(a), math.Abs(b))
	return v.Count() > 0 && distance <= v.MaxStep+roundoff && math.Abs(float64(v.Index(a)-v.Index(b))) == 1
}

// OneStep reports whether every knob may go from one setting to the other in one move. For one that
// becomes active, only a Position can tell.
func OneStep(space engine.Space, from, to engine.Point) bool {
	if space.Conditional() {
		from, to = space.Sent(from), space.Sent(to)
	}
	return withinSteps(space, from, to)
}

func withinSteps(space engine.Space, from, to engine.Point) bool {
	for i := range from {
		if !WithinStep(&space[i], from[i], to[i]) {
			return false
		}
	}
	return true
}
