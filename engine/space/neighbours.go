package space

import "slices"

// Neighbours lists the points of a box that differ from u in a single knob: by one of its Alternatives, or
// so that another knob becomes inactive.
func (s Space) Neighbours(box Box, u []float64) (points [][]float64) {
	for _, i := range box.Free() {
		for _, other := range s[i].Alternatives(u[i]) {
			x := slices.Clone(u)
			x[i] = other
			if s.Contains(box, x) {
				points = append(points, x)
			}
		}
	}
	for i := range s {
		if x := s.Deactivate(box, u, i); x != nil && !slices.ContainsFunc(points, func(p []float64) bool { return slices.Equal(p, x) }) {
			points = append(points, x)
		}
	}
	return points
}

// Deactivate returns u with one knob at an off setting, at which knob i is inactive. It returns nil if that is
// inactive already, or no such change makes it so. Under a condition such as a > 0, no random point would.
func (s Space) Deactivate(box Box, u []float64, i int) []float64 {
	if s[i].When == nil || !s.Active(i, s.Decode(u)) {
		return nil
	}
	d := Domain{Space: s, Low: s.Decode(box.Low), High: s.Decode(box.High)}
	for _, j := range s[i].When.Knobs {
		for _, setting := range d.offSettings(j) {
			x := slices.Clone(u)
			if x[j] = s[j].Encode(setting); !s.Active(i, s.Decode(x)) {
				return x
			}
		}
	}
	return nil
}

// Alternatives lists the settings that are worth trying one by one in place of u: every other value of a knob
// that has no order or few settings, or else the two beside u on a coarse grid. All are the unit interval's.
func (v *Variable) Alternatives(u float64) (others []float64) {
	const few, coarse = 5, 50
	if v.Count() == 0 || v.Labels == nil && v.Count() > coarse {
		return nil
	}
	at := v.Index(v.Decode(u))
	for k := range v.Count() {
		if k == at-1 || k == at+1 || (v.Labels != nil || v.Count() <= few) && k != at {
			others = append(others, v.Encode(v.Setting(k)))
		}
	}
	return others
}

// Choices lists the free knobs of a box whose values have no order.
func (s Space) Choices(box Box) []int {
	return slices.DeleteFunc(box.Free(), func(i int) bool { return s[i].Labels == nil })
}
