// Package space holds a problem's variables, with their ranges, rules and conditions, and maps their
// settings to and from the unit cube in which methods work.
package space

// Point holds one setting per variable, in the user's units. A plain []float64 is a point of the
// unit cube.
type Point []float64

// Space is the variables of a problem, in file order.
type Space []Variable

// Encode maps settings into the unit cube.
func (s Space) Encode(x Point) []float64 {
	u := make([]float64, len(s))
	for i := range s {
		u[i] = s[i].Encode(x[i])
	}
	return u
}

// Decode maps a point of the unit cube to the nearest allowed settings.
func (s Space) Decode(u []float64) Point {
	x := make(Point, len(s))
	for i := range s {
		x[i] = s[i].Decode(u[i])
	}
	return x
}

// Round returns the nearest settings within the bounds and on the grids, with inactive knobs at rest;
// nil for nil.
func (s Space) Round(x Point) Point {
	if x == nil {
		return nil
	}
	rounded := make(Point, len(x))
	for i := range x {
		rounded[i] = s[i].Round(x[i])
	}
	return s.Rest(rounded)
}

// Names lists the variables' names.
func (s Space) Names() []string {
	names := make([]string, len(s))
	for i := range s {
		names[i] = s[i].Name
	}
	return names
}

// Describe writes settings on one line, exactly: "quad1=0.3, mode=fast".
func (s Space) Describe(x Point) string {
	knobs := make([]int, len(s))
	for i := range knobs {
		knobs[i] = i
	}
	return s.describe(knobs, x)
}

// Values names the settings as programs and files get them, without the inactive knobs.
func (s Space) Values(x Point) map[string]any {
	values := make(map[string]any, len(s))
	for i := range s {
		if s.Active(i, x) {
			values[s[i].Name] = s[i].Value(x[i])
		}
	}
	return values
}

// Box is the part of the unit cube that is open to a method. Low equals High for a fixed or frozen
// knob; for a discrete knob both lie on its grid.
type Box struct{ Low, High []float64 }

// Box returns the box between two corners given in the user's units. Nil corners stand for the
// variables' own bounds.
func (s Space) Box(low, high Point) Box {
	box := Box{make([]float64, len(s)), make([]float64, len(s))}
	for i := range s {
		v := &s[i]
		lo, hi := v.Low, v.High
		if low != nil {
			lo, hi = low[i], high[i]
		}
		box.Low[i], box.High[i] = v.Encode(v.Round(lo)), v.Encode(v.Round(hi))
	}
	return box
}

// Free lists the knobs that can move.
func (b Box) Free() []int {
	var free []int
	for i := range b.Low {
		if b.High[i] > b.Low[i] {
			free = append(free, i)
		}
	}
	return free
}

// Contains reports whether u lies in the box, up to rounding.
func (b Box) Contains(u []float64) bool {
	for i, x := range u {
		if !(x >= b.Low[i]-1e-9 && x <= b.High[i]+1e-9) {
			return false
		}
	}
	return true
}

// Snap moves u, in place, into the box and onto the grid, rests its inactive knobs, and returns it.
func (s Space) Snap(box Box, u []float64) []float64 {
	for i := range u {
		u[i] = min(max(u[i], box.Low[i]), box.High[i])
		if v := &s[i]; v.Count() > 0 {
			u[i] = v.Encode(v.Decode(u[i]))
		}
	}
	return s.rest(u)
}

// Place maps a point of the whole unit cube into the box and onto the grid, in place, so that a
// uniform point stays uniform over the allowed settings.
func (s Space) Place(box Box, u []float64) []float64 {
	for i := range u {
		low, high := box.Low[i], box.High[i]
		if v := &s[i]; v.inCells() {
			half := 0.5 / float64(v.Count())
			low, high = low-half, high+half
		}
		u[i] = low + u[i]*(high-low)
	}
	return s.Snap(box, u)
}
