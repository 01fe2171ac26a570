package space

import (
	"math"
	"slices"
)

// Expression is a function of some knobs.
type Expression struct {
	// Knobs indexes the space.
	Knobs []int
	// Eval takes one setting for each of Knobs, NaN for an inactive one. True is 1 and false is 0.
	Eval func(settings []float64) float64
}

// Condition says when a knob is active. Conditions must not depend on each other in a circle.
type Condition struct {
	Text string
	Expression
}

// Conditional reports whether any knob has a condition.
func (s Space) Conditional() bool {
	for i := range s {
		if s[i].When != nil {
			return true
		}
	}
	return false
}

// Active reports whether knob i is sent at x. It is not if its condition hangs on an inactive knob.
func (s Space) Active(i int, x Point) bool {
	when := s[i].When
	if when == nil {
		return true
	}
	settings := s.settings(when.Knobs, x)
	for k, knob := range when.Knobs {
		// A read-back, or a point of a line, may lie between the settings of a grid.
		if v := &s[knob]; v.Count() > 0 && settings[k] >= v.Low && settings[k] <= v.High {
			settings[k] = v.Round(settings[k])
		}
	}
	return when.Eval(settings) == 1
}

// settings picks some knobs' settings from x, with NaN for the inactive.
func (s Space) settings(knobs []int, x Point) []float64 {
	settings := make([]float64, len(knobs))
	for k, i := range knobs {
		settings[k] = x[i]
		if !s.Active(i, x) {
			settings[k] = math.NaN()
		}
	}
	return settings
}

// Rest returns x with each inactive knob at the middle of its full range. So two points that send the
// same are equal, and a model cannot tell them apart. It may return x itself.
func (s Space) Rest(x Point) Point {
	if x == nil || !s.Conditional() {
		return x
	}
	rested := slices.Clone(x)
	for i := range s {
		if !s.Active(i, x) {
			rested[i] = s[i].Decode(0.5)
		}
	}
	return rested
}

// Sent returns x with NaN for each inactive knob; nil for nil.
func (s Space) Sent(x Point) Point {
	sent := slices.Clone(x)
	for i := range sent {
		if !s.Active(i, x) {
			sent[i] = math.NaN()
		}
	}
	return sent
}

// Moves reports whether knob i must be set on the way from one point, which may be nil, to another. An
// inactive knob is left as it is, so one that becomes active must be set whatever its setting.
func (s Space) Moves(i int, from, to Point) bool {
	return s.Active(i, to) && (from == nil || from[i] != to[i] || !s.Active(i, from))
}

// Contains reports whether the active knobs of u lie in a box.
func (s Space) Contains(box Box, u []float64) bool {
	if !s.Conditional() {
		return box.Contains(u)
	}
	x, u := s.Decode(u), slices.Clone(u)
	for i := range u {
		if !s.Active(i, x) {
			u[i] = box.Low[i]
		}
	}
	return box.Contains(u)
}

// rest is Rest for a point of the unit cube, in place.
func (s Space) rest(u []float64) []float64 {
	if !s.Conditional() {
		return u
	}
	x := s.Decode(u)
	for i := range s {
		if !s.Active(i, x) {
			u[i] = s[i].Encode(s[i].Decode(0.5))
		}
	}
	return u
}
