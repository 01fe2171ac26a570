package embed

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/qp"
)

// simplex minimises cost·y over the slabs with gonum. The last variable, at least 0, widens them all.
func simplex(t *testing.T, s qp.Polytope, cost []float64, widening float64) float64 {
	t.Helper()
	size := len(cost)
	g, h := mat.NewDense(2*len(s.Slabs)+1, size+1, nil), make([]float64, 2*len(s.Slabs)+1)
	for i, slab := range s.Slabs {
		normal := slices.Clone(slab.Normal)
		g.SetRow(2*i, append(slices.Clone(normal), -1))
		floats.Scale(-1, normal)
		g.SetRow(2*i+1, append(normal, -1))
		h[2*i], h[2*i+1] = slab.High, -slab.Low
	}
	g.Set(len(h)-1, size, -1)
	c, a, b := lp.Convert(append(slices.Clone(cost), widening), g, h, nil, nil)
	value, _, err := lp.Simplex(c, a, b, 1e-9, nil)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func TestFeasibilityAgreesWithSimplex(t *testing.T) {
	for sample := range 30 {
		s := optimumProblem(hypersphere, 14, 3, 4, 1, sample)
		if got, miss := s.Project(make([]float64, 4), nil), simplex(t, s, make([]float64, 4), 1); got != (miss < tolerance) {
			t.Errorf("sample %d: feasible is %v, but the least violation is %g", sample, got, miss)
		}
	}
}

func TestSearchReachesTheBestVertex(t *testing.T) {
	for sample := range 10 {
		s, cost := optimumProblem(hypersphere, 14, 0, 4, 2, sample), normals(4, engine.Stream(3, sample))
		floats.Scale(100, cost) // the search ends on small absolute gains
		got := descend.BFGS{Within: s, Evaluations: 40, FirstStep: 0.1}.Minimize(t.Context(), func(y, gradient []float64) float64 {
			copy(gradient, cost)
			return floats.Dot(cost, y)
		}, make([]float64, 4))
		if want := simplex(t, s, cost, 1e5); math.Abs(got-want) > 0.01 {
			t.Errorf("sample %d: reached %v, want %v", sample, got, want)
		}
	}
}

func TestSamplesAreUniform(t *testing.T) {
	const size, count = 4, 2000
	random := engine.Stream(1, 0)
	region, inner := polytope{hypersphere(size, 30, random)}, 0.0
	for _, y := range region.sample(count, size, random) {
		if gauge := region.gauge(y); gauge > 1+1e-9 {
			t.Fatalf("%v is outside", y)
		} else if math.Pow(gauge, size) < 0.5 {
			inner++
		}
	}
	if math.Abs(inner/count-0.5) > 0.05 {
		t.Errorf("half the volume holds %v of %d points", inner, count)
	}
}

// The figures are those of sections 5 and S1.
func TestChanceMatchesThePaper(t *testing.T) {
	for _, c := range []struct {
		kind string
		size int
		want float64
	}{
		{"alebo", 6, 0}, {"alebo", 12, 0.5}, {"alebo", 20, 1}, {"alebo", 100, 1},
		{"hesbo", 5, 0}, {"hesbo", 12, 12. * 11 * 10 * 9 * 8 * 7 / math.Pow(12, 6)},
	} {
		if got, err := Chance(c.kind, 100, 6, c.size, 400, 0); err != nil || math.Abs(got-c.want) > 0.07 {
			t.Errorf("%s of size %d: %v, %v; want %v", c.kind, c.size, got, err, c.want)
		}
	}
}
