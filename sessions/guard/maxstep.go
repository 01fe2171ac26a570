package guard

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// reach is the farthest allowed setting one step from a towards b, which is more than a step away.
func reach(v *engine.Variable, a, b float64) float64 {
	x := a + math.Copysign(v.MaxStep, b-a)
	if v.Count() == 0 {
		for !record.WithinStep(v, a, x) {
			x = math.Nextafter(x, a)
		}
		return x
	}
	k, home := v.Index(x), v.Index(a)
	for k != home && !record.WithinStep(v, a, v.Setting(k)) {
		k -= min(max(k-home, -1), 1)
	}
	return v.Setting(k)
}

// stepToward returns the next setting of a walk, or nil if a gap between settings is wider than its
// max_step. The walk is straight in the unit cube, as a method's lines are; choices without an
// order change at its end.
func stepToward(space engine.Space, from, to engine.Point) engine.Point {
	if record.OneStep(space, from, to) {
		return to
	}
	farthest := slices.Clone(to)
	fraction, slowest := math.Inf(1), -1
	sentFrom, sentTo := space.Sent(from), space.Sent(to)
	for i := range space {
		v := &space[i]
		if record.WithinStep(v, sentFrom[i], sentTo[i]) {
			continue
		}
		farthest[i] = reach(v, from[i], to[i])
		if farthest[i] == from[i] {
			return nil
		}
		u := v.Encode(from[i])
		if f := (v.Encode(farthest[i]) - u) / (v.Encode(to[i]) - u); f < fraction || slowest < 0 {
			fraction, slowest = f, i
		}
	}
	x := slices.Clone(from)
	for i := range space {
		if v := &space[i]; v.Labels == nil && from[i] != to[i] && engine.Finite(fraction) {
			u := v.Encode(from[i])
			x[i] = v.Decode(u + fraction*(v.Encode(to[i])-u))
			x[i] = min(max(x[i], min(from[i], farthest[i])), max(from[i], farthest[i]))
			if !record.WithinStep(v, from[i], x[i]) {
				x[i] = farthest[i]
			}
		}
	}
	x[slowest] = farthest[slowest]
	return x
}

// Shorten returns the setting nearest to x that fits the position, or nil if there is none.
func Shorten(space engine.Space, w record.Position, x engine.Point) engine.Point {
	x = slices.Clone(x)
	for i := range x {
		v := &space[i]
		for _, from := range []float64{w.Low[i], w.High[i]} {
			if !record.WithinStep(v, from, x[i]) {
				x[i] = reach(v, from, x[i])
			}
		}
	}
	if !w.Fits(space, x) {
		return nil
	}
	return x
}
