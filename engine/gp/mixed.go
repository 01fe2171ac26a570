package gp

import (
	"slices"

	"github.com/vernier/vernier/engine/linalg"
)

// mixed multiplies the first inputs by a fixed square matrix, and then divides each input by its
// lengthscale. A fit varies only the lengthscales.
type mixed struct {
	perKnob
	mixing linalg.Matrix
}

func (m mixed) apply(x []float64) []float64 {
	mapped := slices.Clone(x)
	for i := range m.mixing.Rows {
		mapped[i] = linalg.Dot(m.mixing.Row(i), x)
	}
	return m.perKnob.apply(mapped)
}

func (m mixed) applyAll(dst linalg.Matrix, xs [][]float64) {
	m.perKnob.applyAll(dst, xs)
	// Each mixed input is a sum of the scaled ones, which are rows already.
	size, n := m.mixing.Rows, len(xs)
	scaled, weights := linalg.New(size, n), linalg.New(size, size)
	for i := range size {
		copy(scaled.Row(i), dst.Row(i))
		clear(dst.Row(i)[:n])
		for j, entry := range m.mixing.Row(i) {
			weights.Set(i, j, entry*m.perKnob[j]/m.perKnob[i])
		}
	}
	linalg.AddProduct(dst.Slice(0, size, 0, n), 1, weights, scaled)
}

func (m mixed) pullBack(dst, g []float64) {
	m.perKnob.pullBack(dst, g)
	byMixed := slices.Clone(dst[:m.mixing.Rows])
	clear(dst[:m.mixing.Rows])
	for i, slope := range byMixed {
		linalg.AddScaled(dst[:m.mixing.Rows], slope, m.mixing.Row(i))
	}
}
