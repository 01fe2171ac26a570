package classic

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// mostCoupled is the most knobs whose couplings are learnt. Beyond it, no budget would pay for them.
const mostCoupled = 100

// shape is a covariance matrix, axes·diag(lengths²)·axesᵀ. For many knobs only its diagonal is kept.
type shape struct {
	diagonal []float64
	full     *mat.SymDense
	axes     mat.Dense
	lengths  []float64
	// degenerate is true once rounding has spoilt the matrix.
	degenerate bool
}

func newShape(dim int) *shape {
	s := &shape{diagonal: slices.Repeat([]float64{1}, dim)}
	if dim <= mostCoupled {
		s.full = mat.NewSymDense(dim, nil)
		for i := range dim {
			s.full.SetSym(i, i, 1)
		}
	}
	s.factor()
	return s
}

func (s *shape) deviation(i int) float64 { return math.Sqrt(s.diagonal[i]) }

func (s *shape) scale(by float64) {
	floats.Scale(by, s.diagonal)
	if s.full != nil {
		s.full.ScaleSym(by, s.full)
	}
}

// add adds weight·v·vᵀ.
func (s *shape) add(weight float64, v []float64) {
	for i := range v {
		s.diagonal[i] += weight * v[i] * v[i]
	}
	if s.full != nil {
		s.full.SymRankOne(s.full, weight, mat.NewVecDense(len(v), v))
	}
}

// factor brings the axes and their lengths up to date.
func (s *shape) factor() {
	s.lengths = slices.Clone(s.diagonal)
	if s.full != nil {
		var eigen mat.EigenSym
		s.degenerate = !eigen.Factorize(s.full, true)
		if s.degenerate {
			return
		}
		eigen.Values(s.lengths)
		eigen.VectorsTo(&s.axes)
	}
	s.degenerate = !(floats.Min(s.lengths) > 1e-14*floats.Max(s.lengths))
	for i, variance := range s.lengths {
		s.lengths[i] = math.Sqrt(variance)
	}
}

// draw returns a step with this covariance, and the same step with the lengths divided out.
func (s *shape) draw(random *rand.Rand) (step, white []float64) {
	white = make([]float64, len(s.lengths))
	for i := range white {
		white[i] = random.NormFloat64()
	}
	return s.turn(floats.MulTo(make([]float64, len(white)), s.lengths, white)), s.turn(white)
}

func (s *shape) turn(v []float64) []float64 {
	if s.full == nil {
		return v
	}
	turned := make([]float64, len(v))
	for i := range turned {
		turned[i] = floats.Dot(s.axes.RawRowView(i), v)
	}
	return turned
}
