package guard

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// Admit returns the point of the domain nearest to x. If it finds none, it returns one that breaks a rule,
// and that no route will lead to. A known point takes the place of one that differs only by rounding.
func Admit(d engine.Domain, x engine.Point, known ...engine.Point) engine.Point {
	if x == nil || len(d.Rules) == 0 {
		return x
	}
	nearest := d.Nearest(x)
	if nearest == nil {
		return x
	}
	for _, point := range known {
		if point != nil && engine.SamePoint(d.Space.Encode(point), d.Space.Encode(nearest)) && slices.Equal(d.Nearest(point), point) {
			return point
		}
	}
	return nearest
}

// AdmitForHand is RoundForHand within the rules, which x keeps: where the knobs rounded one by one would
// break one, others make up for it. If no round numbers keep the rules, x stays as it is.
func AdmitForHand(d engine.Domain, x, anchor engine.Point, known ...engine.Point) engine.Point {
	rounded := RoundForHand(d.Space, x, anchor, known...)
	if c := d.Rules.Candidates(); c != nil {
		for _, i := range c.Knobs {
			rounded[i] = x[i] // nobody sets these: they come with the row
		}
	}
	return keepRulesByHand(d, x, rounded, anchor)
}

// keepRulesByHand returns rounded if it keeps the rules. Otherwise it looks for round numbers near x that
// do, and that lie between x and the anchor, if there is one.
func keepRulesByHand(d engine.Domain, x, rounded, anchor engine.Point) engine.Point {
	if d.Rules.Hold(d.Space, rounded) {
		return d.Space.Rest(rounded)
	}
	// First the knobs that rounding left alone stay as they are: they need not be set again.
	for _, holdUnrounded := range []bool{true, false} {
		hand, from := d.Narrowed(), slices.Clone(rounded)
		hand.Space = slices.Clone(d.Space)
		for _, i := range d.Rules.Knobs() {
			from[i] = x[i]
			if anchor != nil {
				hand.Low[i], hand.High[i] = min(anchor[i], x[i]), max(anchor[i], x[i])
			}
			if d.Space[i].Count() > 0 || holdUnrounded && rounded[i] == x[i] {
				hand.Low[i], hand.High[i] = x[i], x[i]
			}
			if v := &hand.Space[i]; v.Count() == 0 {
				*v = handGrid(*v, x[i], hand.Low[i], hand.High[i])
				hand.Low[i], hand.High[i] = v.Low, v.High
			}
		}
		if found := d.Space.Rest(hand.Nearest(from)); found != nil && d.Rules.Hold(d.Space, found) {
			return found
		}
	}
	return x
}

// handGrid puts a continuous knob on the round numbers between low and high, or holds it at x if there are none.
func handGrid(v engine.Variable, x, low, high float64) engine.Variable {
	decade := handDecade(&v, x)
	v.Step, v.Log = math.Pow10(decade), false
	v.Low, v.High = decimal(math.Ceil(low/v.Step-1e-9), decade), decimal(math.Floor(high/v.Step+1e-9), decade)
	v.Low, v.High = max(v.Low, low), min(v.High, high)
	if !(v.Low <= v.High) {
		v.Low, v.High = x, x
	}
	return v
}

// settleConditions completes a step of a walk. A knob that is active at only one end of the walk takes its
// setting from there, since at the other it merely rests.
func (r *Router) settleConditions(from, x, to engine.Point) engine.Point {
	x = slices.Clone(x)
	for i := range x {
		low, high := r.Ranges.Of(r.Space, i).Ends()
		switch atFrom, atTo := r.Space.Active(i, from), r.Space.Active(i, to); {
		case atFrom && !atTo:
			x[i] = from[i]
		case !atFrom:
			x[i] = min(max(to[i], low), high)
		}
	}
	return r.Space.Rest(x)
}

// stepWithinRules stands in for a step of a walk that would break a rule, as rounding or a curved rule can
// make it. It is the nearest setting within one step that keeps them all, or nil if that gains no ground.
func (r *Router) stepWithinRules(from, x, to engine.Point) engine.Point {
	d := r.Ranges.Domain(r.Space, r.Rules)
	for i := range from {
		v := &r.Space[i]
		d.Low[i], d.High[i] = min(d.Low[i], from[i]), max(d.High[i], from[i])
		for _, end := range []*float64{&d.Low[i], &d.High[i]} {
			if !record.WithinStep(v, from[i], *end) {
				*end = reach(v, from[i], *end)
			}
		}
		if v.Labels != nil {
			d.Low[i], d.High[i] = min(from[i], to[i]), max(from[i], to[i])
		}
	}
	next := d.Nearest(x)
	if next != nil && r.ByHand {
		next = AdmitForHand(d, next, nil, from)
	}
	// A step must gain this share of what the straight one would, or a walk could creep for ever.
	const leastGain = 0.01
	left := func(x engine.Point) float64 { return floats.Distance(r.Space.Encode(x), r.Space.Encode(to), 2) }
	if next == nil || !record.OneStep(r.Space, from, next) || !(left(from)-left(next) > leastGain*(left(from)-left(x))) {
		return nil
	}
	return next
}
