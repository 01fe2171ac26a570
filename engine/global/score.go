package global

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/model"
)

const (
	// firstImprovement is the gain that PI asks for, in the model's units, over the number of results.
	firstImprovement = 0.1
	// smoothing rounds off the corner of UCB's improvement at 0.
	smoothing = 1e-3
	// infeasibleCost puts a point whose sample crosses a limit after all that keep them.
	infeasibleCost = 1e6
)

// gain scores a belief about the objective, with its derivatives by the mean and the deviation.
// Where there are limits it is a logarithm, to which that of their probability is added. While no
// point is feasible, only that probability counts.
func (m *method) gain(acquisition string, b engine.Belief) (value, byMean, bySD float64) {
	switch {
	case m.best == nil:
		return 0, 0, 0
	case acquisition == "ei":
		return acquire.LogEI(b, m.bestValue)
	case acquisition == "pi":
		return acquire.LogPI(b, m.improvementTarget())
	case len(m.model.Constraints()) == 0:
		return acquire.UCB(b, m.beta), -1, m.beta
	}
	// The optimistic improvement, made smooth and positive.
	value, byMean, _ = acquire.LogEI(engine.Belief{Mean: -acquire.UCB(b, m.beta), SD: smoothing}, m.bestValue)
	return value, byMean, -m.beta * byMean
}

// improvementTarget asks PI for a real gain, or it would creep by ever smaller steps.
func (m *method) improvementTarget() float64 {
	return m.bestValue - max(m.model.Noise(), firstImprovement/float64(len(m.history)))
}

// scores is the acquisition function at the points.
func (m *method) scores(acquisition string, points [][]float64, source *rand.Rand) []float64 {
	batch, scores := m.model.Objective().At(points), make([]float64, len(points))
	var sample []float64
	if acquisition == "ts" {
		sample = batch.Sampler()(0, source)
	}
	for j, x := range points {
		b := batch.Belief(0, j)
		value := -acquire.UCB(b, m.beta)
		if sample != nil {
			value, scores[j] = sample[j], -sample[j]
		} else {
			scores[j], _, _ = m.gain(acquisition, b)
		}
		if m.envelope != nil && m.best != nil {
			scores[j] = m.bounded(acquisition, x, b, value)
		}
	}
	for _, limit := range m.model.Constraints() {
		m.weigh(scores, limit, points, sample != nil, source)
	}
	return scores
}

// bounded is the score under the Lipschitz bounds.
func (m *method) bounded(acquisition string, x []float64, b engine.Belief, value float64) float64 {
	lower, upper := m.envelope.At(x)
	target := m.bestValue
	if acquisition == "pi" {
		target = m.improvementTarget()
	}
	score := m.envelope.Score(acquisition, b, value, target, m.model.FromUnits(lower), m.model.FromUnits(upper))
	if acquisition == "ucb" && len(m.model.Constraints()) > 0 && engine.Finite(score) {
		score, _, _ = m.gain("ucb", engine.Belief{Mean: -score})
	}
	return score
}

// weigh lowers the scores where a limit may be crossed. Thompson sampling draws the limit too.
func (m *method) weigh(scores []float64, limit *model.Process, points [][]float64, sampled bool, source *rand.Rand) {
	batch, bound := limit.At(points), limit.Bound(0)
	if sampled {
		for j, value := range batch.Sampler()(0, source) {
			if value > bound {
				scores[j] -= infeasibleCost * (1 + value - bound)
			}
		}
		return
	}
	for j := range scores {
		chance, _, _ := acquire.LogPI(batch.Belief(0, j), bound)
		scores[j] += chance
	}
}

// negatedScore is the acquisition function for a gradient search, without Lipschitz bounds.
func (m *method) negatedScore(acquisition string) descend.Func {
	objective, limits := m.model.Objective().Surface(0), make([]*gp.Surface, len(m.model.Constraints()))
	for k := range limits {
		limits[k] = m.model.Constraints()[k].Surface(0)
	}
	ofMean, ofSD := make([]float64, m.task.Dim()), make([]float64, m.task.Dim())
	return func(x, gradient []float64) (total float64) {
		clear(gradient)
		subtract := func(value, byMean, bySD float64) {
			total -= value
			floats.AddScaled(gradient, -byMean, ofMean)
			floats.AddScaled(gradient, -bySD, ofSD)
		}
		subtract(m.gain(acquisition, objective.Belief(x, ofMean, ofSD)))
		for k, limit := range limits {
			subtract(acquire.LogPI(limit.Belief(x, ofMean, ofSD), m.model.Constraints()[k].Bound(0)))
		}
		if math.IsNaN(total) {
			return math.Inf(1)
		}
		return total
	}
}
