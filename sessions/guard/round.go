package guard

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// Round turns a proposal into allowed settings. A coordinate that differs only by rounding from
// one of the known points takes that point's value, so that a knob which should not move does not.
func Round(space engine.Space, u []float64, known ...engine.Point) (engine.Point, error) {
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
	return space.Round(x), nil
}

// handDecade is the power of ten to which a person sets a continuous knob near x: at most a
// thousandth of its range, a tenth of its max_step and, on a log scale, a hundredth of x.
func handDecade(v *engine.Variable, x float64) int {
	finest := (v.High - v.Low) / 1000
	if v.MaxStep > 0 {
		finest = min(finest, v.MaxStep/10)
	}
	if v.Log {
		finest = min(finest, x/100)
	}
	return int(math.Floor(math.Log10(finest) + 1e-9))
}

// RoundForHand rounds x to settings that a person can make. With an anchor it rounds towards that and
// never past it, so that the move only shrinks. A knob that is at the anchor or a known point stays there.
func RoundForHand(space engine.Space, x, anchor engine.Point, known ...engine.Point) engine.Point {
	rounded := slices.Clone(x)
	for i := range x {
		v := &space[i]
		stays := func(point engine.Point) bool { return point != nil && point[i] == x[i] }
		if v.Count() > 0 || stays(anchor) || slices.ContainsFunc(known, stays) {
			continue
		}
		decade := handDecade(v, x[i])
		units, low, high := x[i]/math.Pow10(decade), v.Low, v.High
		switch {
		case anchor == nil:
			units = math.Round(units)
		case anchor[i] < x[i]:
			units, low = math.Floor(units+1e-9), max(low, anchor[i])
		default:
			units, high = math.Ceil(units-1e-9), min(high, anchor[i])
		}
		if setting := decimal(units, decade); engine.Finite(setting) {
			rounded[i] = min(max(setting, low), high)
		}
	}
	return rounded
}

// decimal is the float nearest to a whole number of units of a decade, which going through text gives. It is
// not finite if there is none.
func decimal(units float64, decade int) float64 {
	// Adding 0 turns −0 into 0.
	x, err := strconv.ParseFloat(strconv.FormatFloat(units+0, 'f', 0, 64)+"e"+strconv.Itoa(decade), 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

// RoundStepForHand is RoundForHand for a step, which must keep within max_step to the last bit.
func RoundStepForHand(space engine.Space, from, x engine.Point) engine.Point {
	rounded := RoundForHand(space, x, from)
	for i := range rounded {
		if v := &space[i]; !record.WithinStep(v, from[i], rounded[i]) {
			shorter := slices.Clone(x)
			shorter[i] -= math.Copysign(math.Pow10(handDecade(v, x[i]))/2, x[i]-from[i])
			rounded[i] = RoundForHand(space, shorter, from)[i]
		}
	}
	return rounded
}
