package space

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A rule may count knobs, as in (a > 0) + (b > 0) + (c > 0) <= 2. It has no slope to follow, and holds only
// where some knobs lie exactly at an off setting, which no random point does.

// offSettings lists where a knob is likely to count as off: 0, and the ends of its range.
func (d Domain) offSettings(i int) []float64 {
	if v := &d.Space[i]; d.Low[i] < 0 && d.High[i] > 0 && v.Round(0) == 0 {
		return []float64{0, d.Low[i], d.High[i]}
	}
	return []float64{d.Low[i], d.High[i]}
}

// counts reports whether a rule is an inequality without any slope at x.
func (r *Rule) counts(s Space, x Point) bool {
	if r.Weights != nil || r.Relation == True {
		return false
	}
	// An off setting is the edge of a step, so the slope is taken elsewhere.
	x = slices.Clone(x)
	for _, i := range r.Knobs {
		x[i] = s[i].Decode(unremarkable)
	}
	c, _, ok := r.tangent(s, x)
	return ok && floats.Norm(c.Normal, 1) == 0
}

// unremarkable is a place in a range that is no round share of it.
const unremarkable = 0.618034

// switchedOff closes the ranges of some knobs on their off settings, until the rules that count hold at x. It
// takes the knobs that have the shortest way. It reports false if x needs none.
func (d Domain) switchedOff(x Point) (narrowed Domain, changed bool) {
	type move struct {
		knob              int
		setting, distance float64
	}
	d, x = d.Narrowed(), slices.Clone(x)
	for _, r := range d.Rules {
		if !r.counts(d.Space, x) {
			continue
		}
		valueWith := func(knob int, setting float64) float64 {
			moved := slices.Clone(x)
			moved[knob] = setting
			value, _ := r.value(d.Space, moved)
			return value
		}
		var moves []move
		for _, i := range r.Knobs {
			for _, setting := range d.offSettings(i) {
				v := &d.Space[i]
				if valueWith(i, setting) < max(valueWith(i, x[i]), valueWith(i, v.Decode(unremarkable))) {
					moves = append(moves, move{i, setting, math.Abs(v.Encode(setting) - v.Encode(x[i]))})
				}
			}
		}
		slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(a.distance, b.distance) })
		for _, m := range moves {
			if i := m.knob; d.Low[i] < d.High[i] && (m.distance == 0 || !r.holds(d.Space, x)) {
				x[i], d.Low[i], d.High[i], changed = m.setting, m.setting, m.setting, true
			}
		}
	}
	return d, changed
}
