package gp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/linalg"
)

// perChoice is perKnob for inputs of which some have no order. Each choice of such an input gets an axis
// of its own, so that all are equally far apart. The kernel is then a sum of main effects and of
// interactions, and the longer the lengthscales, the more the main effects count.
type perChoice struct {
	perKnob
	// counts holds the number of choices by input, or 0 where there is an order.
	counts []int
}

// choiceDistance lies between any two choices: the same as between those of a knob that has only two.
const choiceDistance = 0.5

func (m perChoice) rank() (axes int) {
	for _, count := range m.counts {
		axes += max(count, 1)
	}
	return axes
}

// each visits the one axis that each input uses, and its coordinate there.
func (m perChoice) each(x []float64, visit func(axis int, z float64)) {
	first := 0
	for i, count := range m.counts {
		if count == 0 {
			visit(first, x[i]/m.perKnob[i])
		} else {
			visit(first+min(max(int(x[i]*float64(count)), 0), count-1), choiceDistance/math.Sqrt2/m.perKnob[i])
		}
		first += max(count, 1)
	}
}

func (m perChoice) apply(x []float64) []float64 {
	mapped := make([]float64, m.rank())
	m.each(x, func(axis int, z float64) { mapped[axis] = z })
	return mapped
}

func (m perChoice) applyAll(dst linalg.Matrix, xs [][]float64) {
	for axis := range m.rank() {
		clear(dst.Row(axis)[:len(xs)])
	}
	for j, x := range xs {
		m.each(x, func(axis int, z float64) { dst.Set(axis, j, z) })
	}
}

// pullBack gives an input without an order no slope.
func (m perChoice) pullBack(dst, g []float64) {
	for i, count := range m.counts {
		dst[i] = 0
		if count == 0 {
			dst[i] = g[0] / m.perKnob[i]
		}
		g = g[max(count, 1):]
	}
}

func (m perChoice) differentiate(gradient []float64, e *evidence) {
	byAxis := make([]float64, m.rank())
	m.perKnob.differentiate(byAxis, e)
	for i, count := range m.counts {
		gradient[i] = floats.Sum(byAxis[:max(count, 1)])
		byAxis = byAxis[max(count, 1):]
	}
}
