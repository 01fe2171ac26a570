package record

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Position bounds every setting that the machine may be at. A move that failed, was void or has no
// result may or may not have been made, and a machine may report other settings than it was sent.
type Position struct {
	// Low and High are nil before the first move of a run without a start.
	Low, High engine.Point
	// Confirmed is the last setting that the machine is known to have taken, or nil.
	Confirmed engine.Point
}

// exactlyAt is the position of a machine that is known to be at x.
func exactlyAt(x engine.Point) Position { return Position{x, x, x} }

// orAt widens the bounds to take in x.
func (p Position) orAt(x engine.Point) Position {
	if p.Low == nil {
		return Position{Low: x, High: x}
	}
	p.Low, p.High = slices.Clone(p.Low), slices.Clone(p.High)
	for i := range x {
		p.Low[i], p.High[i] = min(p.Low[i], x[i]), max(p.High[i], x[i])
	}
	return p
}

// WithinStep reports whether a knob may go from a to b in one move. It compares exactly, but for neighbours
// on a grid: 0.4 - 0.3 exceeds 0.1 in binary, and a grid as fine as its max_step must stay passable.
func WithinStep(v *engine.Variable, a, b float64) bool {
	distance := math.Abs(b - a)
	if v.MaxStep == 0 || v.Labels != nil || distance <= v.MaxStep {
		return true
	}
	roundoff := 1e-15 * max(math.Abs(a), math.Abs(b))
	return v.Count() > 0 && distance <= v.MaxStep+roundoff && math.Abs(float64(v.Index(a)-v.Index(b))) == 1
}

// OneStep reports whether every knob may go from one setting to the other in one move.
func OneStep(space engine.Space, from, to engine.Point) bool {
	for i := range from {
		if !WithinStep(&space[i], from[i], to[i]) {
			return false
		}
	}
	return true
}
