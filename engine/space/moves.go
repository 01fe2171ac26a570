package space

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/qp"
)

// Here are the ways in which a method moves within a domain. All points and directions are the unit cube's.

// Snap returns the point of the domain nearest to u, or nil if it finds none.
func (d Domain) Snap(u []float64) []float64 {
	x := d.Nearest(d.Space.unrounded(u))
	if x == nil {
		return nil
	}
	return d.Space.Encode(x)
}

// Project returns the nearest point that keeps the equalities and inequalities, whatever the grids.
func (d Domain) Project(u []float64) []float64 {
	r := repair{Domain: d, effort: nearestEffort}
	x, _ := r.project(d.Space.unrounded(u))
	return d.Space.Encode(x)
}

// stirsPerKnob is the length of Stir's random walk. It takes a mixture of ten from a corner to the mean
// and spread of uniform draws.
const stirsPerKnob = 8

// Stir returns a point about uniform within the equalities and inequalities, which follows from u. Mere
// projection would put most points on a boundary. It is a hit-and-run walk (Smith, 1984), each step of
// which moves one knob more than there are equalities.
func (d Domain) Stir(u []float64) []float64 {
	r := repair{Domain: d, effort: nearestEffort}
	x, ok := r.project(d.Space.unrounded(u))
	knobs := slices.DeleteFunc(d.Rules.Knobs(), func(i int) bool { return d.Space[i].Labels != nil || d.Low[i] == d.High[i] })
	if !ok || len(knobs) == 0 {
		return u
	}
	var equalities [][]float64
	for j := range d.Rules {
		if c, _, ok := d.Rules[j].tangent(d.Space, x); ok && c.Low == c.High {
			equalities = append(equalities, c.Normal)
		}
	}
	random := randomAt(u)
	for range stirsPerKnob * len(knobs) {
		random.Shuffle(len(knobs), func(a, b int) { knobs[a], knobs[b] = knobs[b], knobs[a] })
		moved := knobs[:min(len(equalities)+1, len(knobs))]
		direction := make([]float64, len(moved))
		for k, i := range moved {
			direction[k] = random.NormFloat64() * (d.High[i] - d.Low[i])
		}
		if parallel(direction, moved, equalities) {
			x = d.stepAlong(x, moved, direction, random.Float64)
		}
	}
	return d.Space.Encode(x)
}

// parallel makes a direction of some knobs parallel to the planes of some normals, and reports whether any of it is left.
func parallel(direction []float64, knobs []int, normals [][]float64) bool {
	const negligible = 1e-9
	p, before := qp.Polytope{}, floats.Norm(direction, 2)
	for _, normal := range normals {
		part := make([]float64, len(knobs))
		for k, i := range knobs {
			part[k] = normal[i]
		}
		p.Slabs = append(p.Slabs, qp.Slab{Normal: part})
	}
	p.Project(direction, nil)
	return floats.Norm(direction, 2) > negligible*before
}

// stepAlong draws a point on the chord through x. One that breaks a rule shortens the chord, as in slice
// sampling (Neal, 2003).
func (d Domain) stepAlong(x Point, knobs []int, direction []float64, uniform func() float64) Point {
	const tries = 6
	back, forth := math.Inf(-1), math.Inf(1)
	for k, i := range knobs {
		if direction[k] != 0 {
			a, b := (d.Low[i]-x[i])/direction[k], (d.High[i]-x[i])/direction[k]
			back, forth = max(back, min(a, b)), min(forth, max(a, b))
		}
	}
	next := slices.Clone(x)
	for range tries {
		t := back + (forth-back)*uniform()
		for k, i := range knobs {
			next[i] = x[i] + t*direction[k]
		}
		if v := &d.Space[knobs[0]]; len(knobs) == 1 && v.Log {
			low, high := v.Encode(x[knobs[0]]+back*direction[0]), v.Encode(x[knobs[0]]+forth*direction[0])
			next[knobs[0]] = v.unrounded(low + (high-low)*uniform())
			t = (next[knobs[0]] - x[knobs[0]]) / direction[0]
		}
		switch {
		case d.keepsSloped(next):
			return next
		case t < 0:
			back = t
		default:
			forth = t
		}
	}
	return x
}

// Deflect returns the nearest direction that can be followed from u. It moves no inactive knob, keeps the
// equalities, and does not head into a bound or an inequality that lies within the distance near. It leans
// away from a curved one, so that a line along it is a chord and no mere tangent.
func (d Domain) Deflect(u, direction []float64, near float64) []float64 {
	x, length := d.clamp(d.Space.unrounded(u)), floats.Norm(direction, 2)
	scales := d.Space.scales(x)
	p := qp.Polytope{Low: slices.Repeat([]float64{math.Inf(-1)}, len(u)), High: slices.Repeat([]float64{math.Inf(1)}, len(u))}
	for _, i := range d.Rules.Knobs() {
		if scales[i] > 0 && x[i]-d.Low[i] <= near*scales[i] {
			p.Low[i] = 0
		}
		if scales[i] > 0 && d.High[i]-x[i] <= near*scales[i] {
			p.High[i] = 0
		}
	}
	for i := range u {
		if d.Low[i] == d.High[i] || !d.Space.Active(i, x) {
			p.Low[i], p.High[i] = 0, 0
		}
	}
	for _, r := range d.Rules {
		slab, value, ok := r.tangent(d.Space, x)
		if !ok {
			continue
		}
		floats.Mul(slab.Normal, scales)
		switch slope := floats.Norm(slab.Normal, 2); {
		case r.Relation == Zero:
			slab.Low, slab.High = 0, 0
		case -value > near*slope || slope == 0:
			continue
		case r.Weights == nil:
			slab.High = -math.Sqrt(near) * slope * length
		default:
			slab.High = 0
		}
		p.Slabs = append(p.Slabs, slab)
	}
	direction = slices.Clone(direction)
	p.Project(direction, nil)
	return direction
}

// Reach is how far, up to most, a line can go from u before it breaks an inequality.
func (d Domain) Reach(u, direction []float64, most float64) float64 {
	// The line is scanned before it is bisected, since a curved rule may cut a piece out of it.
	const scanned, halvings = 32, 40
	keeps := func(t float64) bool {
		x := d.Space.unrounded(floats.AddScaledTo(make([]float64, len(u)), u, t, direction))
		return !slices.ContainsFunc(d.Rules, func(r Rule) bool {
			// A line along a flat boundary must not end at its first rounding error.
			value, applies := r.value(d.Space, x)
			return applies && r.Relation != Zero && r.Relation != True && !(value <= equalityTolerance*r.size(d.Space))
		})
	}
	for k := 1; k <= scanned; k++ {
		inside, outside := most*float64(k-1)/scanned, most*float64(k)/scanned
		if keeps(outside) {
			continue
		}
		for range halvings {
			if middle := (inside + outside) / 2; keeps(middle) {
				inside = middle
			} else {
				outside = middle
			}
		}
		return inside
	}
	return most
}
