package classic

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/internal/sequence"
)

// NelderMead is the simplex search, with Gao and Han's (2012) coefficients for the dimension.
var NelderMead = engine.Spec{
	Name: "nelder-mead", Summary: "the simplex search, with restarts; for a few knobs and exact readings",
	Settings: []engine.Setting{{Key: "step", Default: "0.2", Min: 1e-6, Max: 0.5, Help: "edge of the first simplex, as a share of each range"}},
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		return sequence.New(task, func(r *sequence.Run) { nelderMead(r, task.Seed, s.Number("step", 0)) }), nil
	},
}

func nelderMead(r *sequence.Run, seed uint64, step float64) {
	record := math.Inf(1)
	for restart := 0; ; restart++ {
		from := unfold(origin(r, restart, engine.Stream(seed, restart)))
		// A simplex can collapse short of a minimum, so a record is searched again until it stays put.
		for moved := true; moved; {
			s := newSimplex(r, from, step)
			for !s.converged() {
				s.improve()
			}
			best := s.vertices[0]
			moved = best.y < record && floats.Distance(best.x, from, math.Inf(1)) > 1e-4
			from, record = best.x, min(record, best.y)
		}
	}
}

// vertex lies in the unfolded space.
type vertex struct {
	x []float64
	y float64
}

// simplex keeps its vertices sorted, best first.
type simplex struct {
	run      *sequence.Run
	vertices []vertex
}

func newSimplex(r *sequence.Run, from []float64, step float64) *simplex {
	s := &simplex{run: r}
	s.vertices = []vertex{s.measure(from, "build a simplex")}
	for i, inCube := range fold(from) {
		x := slices.Clone(from)
		x[i] += math.Copysign(max(step, r.Spacing[i]), 0.5-inCube)
		s.vertices = append(s.vertices, s.measure(x, "build a simplex"))
	}
	s.sort()
	return s
}

func (s *simplex) measure(x []float64, why string) vertex {
	s.run.Why = why
	return vertex{x, s.run.Measure(fold(x))}
}

func (s *simplex) sort() {
	slices.SortStableFunc(s.vertices, func(a, b vertex) int { return cmp.Compare(a.y, b.y) })
}

// converged is true once the simplex is flat or tiny.
func (s *simplex) converged() bool {
	best := s.vertices[0]
	if best.y == s.vertices[s.run.Dim].y {
		return true
	}
	for _, v := range s.vertices[1:] {
		for i := range v.x {
			if !resolved(s.run, i, math.Abs(v.x[i]-best.x[i])) {
				return false
			}
		}
	}
	return true
}

// between is the point a share t of the way from a to b.
func between(a, b []float64, t float64) []float64 {
	x := floats.SubTo(make([]float64, len(a)), b, a)
	return floats.AddScaledTo(x, a, t, x)
}

// improve replaces the worst vertex, or else shrinks the simplex towards the best.
func (s *simplex) improve() {
	defer s.sort()
	n := s.run.Dim
	size := float64(max(n, 2))
	expansion, contraction, shrinkage := 1+2/size, 0.75-0.5/size, 1-1/size
	best, worst, centroid := s.vertices[0], s.vertices[n], make([]float64, n)
	for _, v := range s.vertices[:n] {
		floats.AddScaled(centroid, 1/float64(n), v.x)
	}
	try := func(t float64, why string) vertex { return s.measure(between(centroid, worst.x, -t), why) }

	next := try(1, "reflect the worst point")
	switch {
	case next.y < best.y:
		if expanded := try(expansion, "expand the simplex"); expanded.y < next.y {
			next = expanded
		}
	case next.y >= s.vertices[n-1].y:
		if next.y >= worst.y {
			contraction = -contraction
		}
		bar := min(next.y, worst.y)
		next = try(contraction, "contract the simplex")
		if next.y >= bar {
			for k := 1; k <= n; k++ {
				s.vertices[k] = s.measure(between(best.x, s.vertices[k].x, shrinkage), "shrink the simplex")
			}
			return
		}
	}
	s.vertices[n] = next
}
