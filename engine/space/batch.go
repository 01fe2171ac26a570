package space

import "slices"

// PerBatch reports whether any knob has one setting for a whole batch.
func (s Space) PerBatch() bool {
	return slices.ContainsFunc(s, func(v Variable) bool { return v.PerBatch })
}

// SameBatch reports whether two points agree on those knobs.
func (s Space) SameBatch(a, b Point) bool {
	for i := range s {
		if s[i].PerBatch && a[i] != b[i] {
			return false
		}
	}
	return true
}

// BatchBox is the part of a box that is open to the rest of a batch which holds the point u.
func (s Space) BatchBox(box Box, u []float64) Box {
	box = Box{slices.Clone(box.Low), slices.Clone(box.High)}
	for i := range s {
		if s[i].PerBatch {
			box.Low[i], box.High[i] = u[i], u[i]
		}
	}
	return box
}
