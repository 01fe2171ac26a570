package plots

import (
	"math"
	"slices"
)

// allowed moves a point of a picture, in place, to the settings that it stands for. The knobs on the axes
// stay, and the others make up for them as the rules demand. It reports false if they cannot.
func (s *Scene) allowed(u []float64, axes ...int) bool {
	space := s.Task.Space
	wanted := space.Decode(space.Snap(s.Task.Box, u))
	if s.Task.Rules.Hold(space, wanted) {
		return true
	}
	domain := s.Task.Domain()
	domain.Rules = domain.Rules.BesideCandidates() // a picture shows the model between them too
	for _, i := range axes {
		if space.Active(i, wanted) {
			domain.Low[i], domain.High[i] = wanted[i], wanted[i]
		}
	}
	x := domain.Repair(wanted)
	if x != nil {
		copy(u, space.Encode(x))
	}
	return x != nil
}

// blank takes some cells out of every layer.
func (v *Map) blank(cells []int) {
	for _, layer := range [][]float64{v.Mean, v.Truth, v.Room, v.TrueRoom} {
		for _, cell := range cells {
			if cell < len(layer) {
				layer[cell] = math.NaN()
			}
		}
	}
}

// alongKnob returns the positions along a knob that the rules allow, and their points.
func (s *Scene) alongKnob(through []float64, knob int, positions []float64) (kept []float64, points [][]float64) {
	for _, at := range positions {
		u := slices.Clone(through)
		u[knob] = at
		if s.allowed(u, knob) {
			kept, points = append(kept, at), append(points, u)
		}
	}
	return kept, points
}
