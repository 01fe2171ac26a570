package space

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/qp"
)

// repair brings a point within the rules. It projects the point onto them as if all knobs were continuous,
// then rounds one discrete knob at a time and lets the others make up for it.
type repair struct {
	// Domain's ranges close on each knob that has been rounded.
	Domain
	// discrete lists the knobs to round, the coarsest first: a finer one can make up for them.
	discrete []int
	effort   int
}

const (
	// mostSettings of one knob are tried before an earlier knob's is changed.
	mostSettings = 12
	// A curved rule is replaced by its tangent so many times. Newton's method needs far fewer, once near.
	mostTangents = 20
	// A projection aims this share of the size of its terms inside an inequality, so that the way to the
	// unit cube and back cannot break it.
	inwardMargin = 1e-13
	// A projection that moves a point by less than this, in the unit cube, is the last.
	leastProgress = 1e-9
)

func newRepair(d Domain) *repair {
	r := &repair{Domain: d.Narrowed()}
	r.discrete = slices.DeleteFunc(d.Rules.Knobs(), func(i int) bool { return d.Space[i].Count() == 0 })
	gap := func(i int) float64 { return cmp.Or(d.Space[i].Step, math.Inf(1)) }
	slices.SortStableFunc(r.discrete, func(a, b int) int { return cmp.Compare(gap(b), gap(a)) })
	return r
}

// share is the effort that one try deserves.
func (r *repair) share() int { return nearestEffort/4 + mostSettings*len(r.discrete) }

// from returns a point of the domain near x, or nil.
func (r *repair) from(x Point) Point {
	x, ok := r.project(x)
	if !ok {
		return nil
	}
	return r.round(x, r.discrete)
}

// round puts some knobs of a projected point on their grids, and goes back on a choice that leads nowhere.
func (r *repair) round(x Point, knobs []int) Point {
	if len(knobs) == 0 {
		if rounded := r.Space.Round(x); r.Rules.Hold(r.Space, rounded) {
			return rounded
		}
		return nil
	}
	i := knobs[0]
	v, low, high := &r.Space[i], r.Low[i], r.High[i]
	defer func() { r.Low[i], r.High[i] = low, high }()
	// Past a setting for which the others cannot make up, a convex rule allows none.
	below, above := math.Inf(-1), math.Inf(1)
	for _, setting := range v.around(x[i], low, high) {
		if r.effort <= 0 || setting < below || setting > above {
			continue
		}
		r.Low[i], r.High[i] = setting, setting
		switch projected, ok := r.project(x); {
		case ok:
			if found := r.round(projected, knobs[1:]); found != nil {
				return found
			}
		case v.Labels != nil || math.Abs(setting-x[i]) <= leastProgress*v.scale(x[i]):
		case setting < x[i]:
			below = setting
		default:
			above = setting
		}
	}
	return nil
}

// around lists a discrete knob's settings between low and high that are nearest to x, nearest first.
func (v *Variable) around(x, low, high float64) []float64 {
	var settings []float64
	at := v.Index(x)
	for k := max(at-mostSettings/2, v.Index(low)); k <= min(at+mostSettings/2, v.Index(high)); k++ {
		settings = append(settings, v.Setting(k))
	}
	slices.SortStableFunc(settings, func(a, b float64) int { return cmp.Compare(math.Abs(a-x), math.Abs(b-x)) })
	return settings
}

// project moves x within the ranges and the rules that have a slope, whatever the grids, and reports
// whether it got there.
func (r *repair) project(x Point) (Point, bool) {
	x = r.clamp(x)
	r.effort--
	for range mostTangents {
		if r.keepsSloped(x) {
			return x, true
		}
		next := r.ontoTangents(x)
		r.effort -= len(r.Rules)
		if slices.ContainsFunc(next, math.IsNaN) {
			return x, false
		}
		stuck := floats.Distance(r.Space.Encode(x), r.Space.Encode(next), 2) < leastProgress
		x = next
		if stuck || r.effort <= 0 {
			break
		}
	}
	return x, r.keepsSloped(x)
}

// ontoTangents returns the nearest point within the ranges and the rules' tangents at x.
func (d Domain) ontoTangents(x Point) Point {
	p, weights := qp.Polytope{Low: d.Low, High: d.High}, d.Space.scales(x)
	for j := range d.Rules {
		if slab, _, ok := d.Rules[j].tangent(d.Space, x); ok {
			for i := 0; i < len(x) && slab.Low < slab.High; i++ {
				slab.High -= inwardMargin * math.Abs(slab.Normal[i]) * (math.Abs(x[i]) + weights[i])
			}
			p.Slabs = append(p.Slabs, slab)
		}
	}
	floats.Mul(weights, weights)
	x = slices.Clone(x)
	p.Project(x, func(v []float64) []float64 { return floats.MulTo(make([]float64, len(v)), v, weights) })
	return x
}

// keepsSloped reports whether x keeps the equalities and inequalities. It may lie between the grids.
func (d Domain) keepsSloped(x Point) bool {
	for j := range d.Rules {
		if r := &d.Rules[j]; r.Relation != True && !r.holds(d.Space, x) {
			return false
		}
	}
	return true
}
