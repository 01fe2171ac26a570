package sessions

import (
	"math"
	"slices"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/evaluators"
)

// dialDecade is the power of ten to which a person sets a continuous knob near x: at most a
// thousandth of its range, a tenth of its max_step and, on a log scale, a hundredth of x.
func dialDecade(v *engine.Variable, x float64) int {
	finest := (v.High - v.Low) / 1000
	if v.MaxStep > 0 {
		finest = min(finest, v.MaxStep/10)
	}
	if v.Log {
		finest = min(finest, x/100)
	}
	return int(math.Floor(math.Log10(finest) + 1e-9))
}

// dial rounds x to settings that a person can make. With an anchor it rounds towards that and never
// past it, so that the move only shrinks. A knob that is at the anchor or a known point stays there.
func dial(space engine.Space, x, anchor engine.Point, known ...engine.Point) engine.Point {
	rounded := slices.Clone(x)
	for i := range x {
		v := &space[i]
		stays := func(point engine.Point) bool { return point != nil && point[i] == x[i] }
		if v.Count() > 0 || stays(anchor) || slices.ContainsFunc(known, stays) {
			continue
		}
		decade := dialDecade(v, x[i])
		notches, low, high := x[i]/math.Pow10(decade), v.Low, v.High
		switch {
		case anchor == nil:
			notches = math.Round(notches)
		case anchor[i] < x[i]:
			notches, low = math.Floor(notches+1e-9), max(low, anchor[i])
		default:
			notches, high = math.Ceil(notches-1e-9), min(high, anchor[i])
		}
		// Going through text gives the float nearest to the decimal; adding 0 turns −0 into 0.
		setting, err := strconv.ParseFloat(strconv.FormatFloat(notches+0, 'f', 0, 64)+"e"+strconv.Itoa(decade), 64)
		if err == nil && engine.Finite(setting) {
			rounded[i] = min(max(setting, low), high)
		}
	}
	return rounded
}

// dialStep is dial for a step of a walk, which must keep within max_step to the last bit.
func dialStep(space engine.Space, from, x engine.Point) engine.Point {
	rounded := dial(space, x, from)
	for i := range rounded {
		if v := &space[i]; !withinStep(v, from[i], rounded[i]) {
			shorter := slices.Clone(x)
			shorter[i] -= math.Copysign(math.Pow10(dialDecade(v, x[i]))/2, x[i]-from[i])
			rounded[i] = dial(space, shorter, from)[i]
		}
	}
	return rounded
}

// enter takes one set of typed readings. With repeats, the step stays open under a new ID until all
// have come or one has failed.
func (r *Run) enter(c EnterReadings) {
	if r.evaluator != nil || r.sent == nil || r.sent.ID != c.ID {
		r.logf(Warning, "ignored readings for a step that does not await any")
		return
	}
	step := *r.sent
	step.typed = append(step.typed, objectives.Result{Readings: c.Readings, Failure: c.Failure})
	if step.Repeated = len(step.typed); step.Repeated >= r.def.Evaluator.Repeats || c.Failure != "" {
		r.dropThought()
		r.receive(evaluators.Mean(r.def, step.X, step.typed))
		return
	}
	r.offers++
	step.ID, r.sent = r.offers, &step
}
