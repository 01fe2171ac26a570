// Package qp finds the nearest point of a polytope in any metric, which solves every strictly convex quadratic
// program: the least of g·s + sᵀHs/2 is the point nearest to −H⁻¹g in the metric H.
package qp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/linalg"
)

// Slab is the constraint Low ≤ Normal·x ≤ High. An end may be infinite, and the ends may be equal.
type Slab struct {
	Normal    []float64
	Low, High float64
}

// Polytope is the points within some bounds, unless those are nil, and within all the slabs.
type Polytope struct {
	Low, High []float64
	Slabs     []Slab
	// Tolerance is the distance by which a point may miss a slab, beside roundoff.
	Tolerance float64
}

// face is one side of a slab or a bound: normal·x ≤ level.
type face struct {
	// index counts the bounds, and then the slabs.
	index int
	// push is the normal under the inverse metric, and force its Lagrange multiplier.
	normal, push []float64
	level, force float64
}

// Project moves x to the nearest point of the polytope, and reports whether it found one. If not, x still keeps the
// bounds. Inverse multiplies by the metric's inverse; nil is the identity. It is the dual active-set method of Goldfarb
// and Idnani (1983).
func (p Polytope) Project(x []float64, inverse func([]float64) []float64) bool {
	// Only roundoff could make the active set cycle.
	const mostFacesPerKnob = 8
	var active []face
	f := p.worst(x, nil)
	for left, met := mostFacesPerKnob*(len(x)+1), true; f != nil && met && left > 0; left-- {
		if f.push = f.normal; inverse != nil {
			f.push = inverse(f.normal)
		}
		if active, met = meet(x, *f, active); met {
			f = p.worst(x, active)
		}
	}
	for _, a := range active {
		if a.index < len(p.Low) {
			x[a.index] = a.level * a.normal[a.index] // exactly
		}
	}
	for i := range p.Low {
		x[i] = min(max(x[i], p.Low[i]), p.High[i])
	}
	return f == nil
}

// worst returns the inactive face that x lies farthest beyond, or nil.
func (p Polytope) worst(x []float64, active []face) (worst *face) {
	const roundoff = 1e-15
	farthest := 0.0
	consider := func(index int, normal []float64, at, low, high, length float64) {
		level, side := high, 1.0
		if at < low {
			level, side = low, -1
		}
		distance := (side*(at-level) - roundoff*math.Abs(level)) / length
		if distance > max(farthest, p.Tolerance) && !slices.ContainsFunc(active, func(a face) bool { return a.index == index }) {
			worst, farthest = &face{index: index, normal: make([]float64, len(x)), level: side * level}, distance
			if floats.AddScaled(worst.normal[:len(normal)], side, normal); normal == nil {
				worst.normal[index] = side
			}
		}
	}
	for i := range p.Low {
		consider(i, nil, x[i], p.Low[i], p.High[i], 1)
	}
	for j, s := range p.Slabs {
		if at := linalg.Dot(s.Normal, x); at < s.Low || at > s.High {
			consider(len(p.Low)+j, s.Normal, at, s.Low, s.High, floats.Norm(s.Normal, 2))
		}
	}
	return worst
}

// meet slides x along the active faces onto one more, and lets go of each whose force falls to 0 on the way. It
// reports false if the others leave no way there.
func meet(x []float64, f face, active []face) ([]face, bool) {
	// A face whose normal lies among the others' but for this share of its square adds nothing to them.
	const dependent = 1e-13
	for {
		gram, rates := linalg.New(len(active), len(active)), make([]float64, len(active))
		for a := range active {
			rates[a] = linalg.Dot(active[a].normal, f.push)
			for b := range a + 1 {
				gram.Set(a, b, linalg.Dot(active[a].normal, active[b].push))
			}
		}
		if !linalg.Solve(gram, rates) {
			return active, false
		}
		slide, length, released := slices.Clone(f.push), math.Inf(1), -1
		for a, rate := range rates {
			linalg.AddScaled(slide, -rate, active[a].push)
			if rate > 0 && active[a].force/rate < length {
				length, released = active[a].force/rate, a
			}
		}
		if speed := linalg.Dot(slide, f.normal); speed > dependent*linalg.Dot(f.push, f.normal) {
			if whole := (linalg.Dot(f.normal, x) - f.level) / speed; whole <= length {
				length, released = whole, -1
			}
			linalg.AddScaled(x, -length, slide)
		} else if released < 0 {
			return active, false
		}
		for a, rate := range rates {
			active[a].force -= length * rate
		}
		if f.force += length; released < 0 {
			return append(active, f), true
		}
		active = slices.Delete(active, released, released+1)
	}
}
