// Package classic holds the methods without a model that the papers compare with, and RCDS.
//
// The searches are written here because gonum's have no bounds, and call the objective from
// goroutines of their own. None reads the budget, so that a run that is given more replays exactly.
package classic

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine/internal/sequence"
)

// origin is where a search begins: the start at first, if there is one, and else a random point.
func origin(r *sequence.Run, restart int, random *rand.Rand) []float64 {
	if restart == 0 && r.Start != nil {
		return slices.Clone(r.Start)
	}
	return uniform(r.Dim, random)
}

func uniform(dim int, random *rand.Rand) []float64 {
	u := make([]float64, dim)
	for i := range u {
		u[i] = random.Float64()
	}
	return u
}

// bend is half the width of the parabola that joins a mirror image to the next. A wider one curves
// narrow valleys, and a search then crawls along them.
const bend = 0.01

// fold maps all of space into the unit cube by mirrors with rounded edges. A search in that space
// meets no bounds, and sees an optimum on a bound as a smooth minimum.
func fold(x []float64) []float64 {
	u := make([]float64, len(x))
	for i := range x {
		t := math.Abs(math.Remainder(x[i]+bend, 2+4*bend)) - bend
		switch {
		case t < bend:
			t = (t + bend) * (t + bend) / (4 * bend)
		case t > 1-bend:
			t = 1 - (1+bend-t)*(1+bend-t)/(4*bend)
		}
		u[i] = t
	}
	return u
}

// unfold returns a point that fold maps to u.
func unfold(u []float64) []float64 {
	x := slices.Clone(u)
	for i, t := range u {
		switch {
		case t < bend:
			x[i] = math.Sqrt(4*bend*t) - bend
		case t > 1-bend:
			x[i] = 1 + bend - math.Sqrt(4*bend*(1-t))
		}
	}
	return x
}

// resolved reports whether a search of this extent along an axis has nothing left to tell apart.
func resolved(r *sequence.Run, axis int, extent float64) bool {
	return extent < max(1e-8, r.Spacing[axis]/10)
}
