package model

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/quadratic"
)

// The knobs differ in stiffness, so that the mixing matrix differs from its transpose.
func TestTheKernelMeasuresAStepAsTheCouplingDoes(t *testing.T) {
	form := engine.Coupling{{900, 50}, {50, 4}}
	c := &Coupling{Quadratic: quadratic.Known(form, 0.1), Knobs: []int{0, 2}}
	stiffness := c.Metric.Stiffness()
	params := gp.Params{Mixing: c.mixing(3), Lengthscales: []float64{1 / stiffness[0], 1, 1 / stiffness[1]}}
	for _, s := range [][]float64{{1, 0}, {0, 1}, {1, 1}, {0.1, -1}} {
		want := math.Sqrt((s[0]*floats.Dot(form[0], s) + s[1]*floats.Dot(form[1], s)) / c.Rise)
		if got := params.Distance([]float64{s[0], 0, s[1]}); math.Abs(got/want-1) > 1e-9 {
			t.Errorf("the step %v has the length %g, want %g", s, got, want)
		}
	}
}
