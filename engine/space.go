package engine

import "math/rand/v2"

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

// Values names the settings as programs and files get them.
func (s Space) Values(x Point) map[string]any {
	values := make(map[string]any, len(s))
	for i := range s {
		values[s[i].Name] = s[i].Value(x[i])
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

// Stream is the random source for one step of a run. Keying it by step means that a resumed run
// does not replay its first draws.
func Stream(seed uint64, step int) *rand.Rand {
	return rand.New(rand.NewPCG(scramble(seed), scramble(uint64(step)^scramble(seed+1))))
}

// scramble is the SplitMix64 finaliser: neighbouring keys give unrelated states.
func scramble(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
