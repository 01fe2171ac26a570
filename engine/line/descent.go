package line

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
)

// steepestDescent is the direction in which the objective's mean falls fastest from x (algorithm 4,
// line 8). It is not normalised.
func (m *method) steepestDescent(x []float64) []float64 {
	direction := make([]float64, len(x))
	m.model.Objective().Surface(0).Mean(x, direction)
	floats.Scale(-1, direction)
	return direction
}

// The model's mean is trusted this many lengthscales from a line's origin; less far in a safe run, whose
// results lie closer together.
const trustedReach, safeTrustedReach = 0.4, 0.25

// towardsMinimum is the step from x to the nearby point where the objective's mean plus the barrier is
// lowest.
func (m *method) towardsMinimum(x []float64) []float64 {
	reach := trustedReach
	if m.task.Safe {
		reach = safeTrustedReach
	}
	// A direction need not be exact, so the search is short.
	search := descend.Search{Low: slices.Clone(x), High: slices.Clone(x), Evaluations: 20, Tolerance: 1e-9, FirstStep: 0.02}
	for _, i := range m.task.Box.Free() {
		if m.task.Space[i].Labels == nil {
			radius := reach * min(m.model.Objective().Lengthscales[i], 1)
			search.Low[i], search.High[i] = max(x[i]-radius, m.task.Box.Low[i]), min(x[i]+radius, m.task.Box.High[i])
		}
	}
	step, cost := slices.Clone(x), m.model.Objective().Surface(0).Mean
	if m.cost != nil {
		cost = m.cost.Mean()
	}
	search.Minimize(context.Background(), m.task.WithinRules(engine.Box{Low: search.Low, High: search.High}, m.safe.Penalised(cost, x, m.barrier)), step)
	floats.Sub(step, x)
	return step
}
