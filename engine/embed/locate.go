package embed

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/linalg"
)

// tolerance is how far a point may miss an embedding and still lie on it, in half ranges.
const tolerance = 1e-6

// place clips a point of the paper's box, [−1, 1]ᴰ, and rounds it to a point of the task.
func (m *method) place(z []float64) []float64 {
	floats.AddConst(1, z)
	floats.Scale(0.5, z)
	return m.cube.Point(z)
}

// sources bounds the points of the paper's box that place takes to x.
func (m *method) sources(x []float64) (low, high []float64) {
	low, high = slices.Clone(x), slices.Clone(x)
	for _, i := range m.cube.Knobs {
		if v := &m.task.Space[i]; v.Count() > 0 {
			low[i], high[i] = cellEdge(v, x[i], -1), cellEdge(v, x[i], 1)
		}
	}
	low, high = m.cube.Locate(low), m.cube.Locate(high)
	for k := range low {
		low[k], high[k] = 2*low[k]-1, 2*high[k]-1
	}
	return low, high
}

// cellEdge is where the stretch that rounds to the same setting as u ends, on one side. An end cell is open.
func cellEdge(v *engine.Variable, u float64, side int) float64 {
	k := v.Index(v.Decode(u))
	if k+side < 0 || k+side >= v.Count() {
		return math.Inf(side)
	}
	return v.Encode((v.Setting(k) + v.Setting(k+side)) / 2)
}

// locate finds coordinates in the subspace that lead to a point, given its sources: of all such, those nearest to
// its least-squares ones. It returns nil if the point lies off the embedding.
func (s *subspace) locate(low, high []float64) []float64 {
	size, p := s.axes.Rows, polytope{s.axes}.slabs()
	y, gram := make([]float64, size), linalg.New(size, size)
	for i := range p.Slabs {
		slab := &p.Slabs[i]
		linalg.AddScaled(y, (low[i]+high[i])/2, slab.Normal)
		slab.Low, slab.High = low[i], high[i]
		if s.clips && low[i] < -1+tolerance {
			slab.Low = math.Inf(-1)
		}
		if s.clips && high[i] > 1-tolerance {
			slab.High = math.Inf(1)
		}
	}
	for j := range size {
		copy(gram.Row(j), s.axes.Times(s.axes.Row(j)))
	}
	if p.Tolerance = tolerance; s.clips {
		p.Low, p.High = slices.Repeat([]float64{-1}, size), slices.Repeat([]float64{1}, size)
	}
	if !linalg.Solve(gram, y) || !p.Project(y, nil) {
		return nil
	}
	return y
}
