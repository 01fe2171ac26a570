package sessions

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// The guard stands between every proposal and the evaluator. This file holds its rules on bounds,
// grids and step limits; route.go, those on safety; and Run.send, the last check and approval.

// round turns a proposal into allowed settings. A coordinate that differs only by rounding from
// one of the known points takes that point's value, so that a knob which should not move does not.
func round(space engine.Space, u []float64, known ...engine.Point) (engine.Point, error) {
	if len(u) != len(space) || slices.ContainsFunc(u, func(x float64) bool { return !engine.Finite(x) }) {
		return nil, errors.New("the method proposed a point that is not a number for each variable")
	}
	x := space.Decode(u)
	for i := range x {
		v := &space[i]
		for _, point := range known {
			if point != nil && math.Abs(v.Encode(point[i])-u[i]) <= 1e-14 {
				x[i] = point[i]
				break
			}
		}
	}
	return allowed(space, x), nil
}

// allowed returns the nearest settings within the bounds and on the grids.
func allowed(space engine.Space, x engine.Point) engine.Point {
	if x == nil {
		return nil
	}
	rounded := make(engine.Point, len(x))
	for i := range x {
		rounded[i] = space[i].Round(x[i])
	}
	return rounded
}

// checkMove says why x may not be sent after from, which is nil for the first setting.
func checkMove(space engine.Space, from, x engine.Point) error {
	for i := range space {
		v := &space[i]
		if v.Round(x[i]) != x[i] {
			return fmt.Errorf("%s cannot be set to %v", v.Name, x[i])
		}
		if from != nil && !withinStep(v, from[i], x[i]) {
			return fmt.Errorf("%s cannot move from %v to %v in one step", v.Name, from[i], x[i])
		}
	}
	return nil
}

// withinStep compares exactly, but for neighbours on a grid: 0.4 - 0.3 exceeds 0.1 in binary, and a
// grid as fine as its max_step must stay passable.
func withinStep(v *engine.Variable, a, b float64) bool {
	distance := math.Abs(b - a)
	if v.MaxStep == 0 || v.Labels != nil || distance <= v.MaxStep {
		return true
	}
	dust := 1e-15 * max(math.Abs(a), math.Abs(b))
	return v.Count() > 0 && distance <= v.MaxStep+dust && math.Abs(float64(v.Index(a)-v.Index(b))) == 1
}

func oneStep(space engine.Space, from, to engine.Point) bool {
	for i := range from {
		if !withinStep(&space[i], from[i], to[i]) {
			return false
		}
	}
	return true
}

// reach is the farthest allowed setting one step from a towards b, which is more than a step away.
func reach(v *engine.Variable, a, b float64) float64 {
	x := a + math.Copysign(v.MaxStep, b-a)
	if v.Count() == 0 {
		for !withinStep(v, a, x) {
			x = math.Nextafter(x, a)
		}
		return x
	}
	k, home := v.Index(x), v.Index(a)
	for k != home && !withinStep(v, a, v.Setting(k)) {
		k -= min(max(k-home, -1), 1)
	}
	return v.Setting(k)
}

// stepToward returns the next setting of a walk, or nil if a gap between settings is wider than its
// max_step. The walk is straight in the unit cube, as a method's lines are; choices without an
// order change at its end.
func stepToward(space engine.Space, from, to engine.Point) engine.Point {
	if oneStep(space, from, to) {
		return to
	}
	farthest := slices.Clone(to)
	fraction, slowest := math.Inf(1), -1
	for i := range space {
		v := &space[i]
		if withinStep(v, from[i], to[i]) {
			continue
		}
		if farthest[i] = reach(v, from[i], to[i]); farthest[i] == from[i] {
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
			if !withinStep(v, from[i], x[i]) {
				x[i] = farthest[i]
			}
		}
	}
	x[slowest] = farthest[slowest]
	return x
}
