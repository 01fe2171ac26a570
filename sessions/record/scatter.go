package record

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

const (
	// scatterWindow is how many of the newest trials tell the scatter. It keeps the cost level.
	scatterWindow = 300
	// scatterConfidence is the share of Gaussian noise that stays below Scatter.
	scatterConfidence = 0.998
)

// Scatter is the most by which noise will plausibly raise one reading of a name. It goes by the
// declared noise, or else by the differences between repeats of a setting, and is NaN without either.
// It needs no model, so that the guard and a summary can check the model with it.
func (trials Trials) Scatter(problem *engine.Problem, name string) float64 {
	if noise, declared := problem.Noise[name]; declared && engine.Finite(noise) {
		return noise * distuv.UnitNormal.Quantile(scatterConfidence)
	}
	var pairs []model.Pair
	latest := 0.0
	previous := map[uint64]float64{}
	for _, t := range trials[max(len(trials)-scatterWindow, 0):] {
		reading, read := t.Readings[name]
		if !read || t.Excluded || t.Void() {
			continue
		}
		key := Key(t.X)
		if before, repeated := previous[key]; repeated {
			pairs = append(pairs, model.NewPair(before, reading))
		}
		previous[key], latest = reading, reading
	}
	if pairs == nil {
		return math.NaN()
	}
	// Student's t allows for having few pairs.
	s := model.EstimateScatter(pairs, 0)
	return s.At(latest) * distuv.StudentsT{Sigma: 1, Nu: float64(s.Freedom)}.Quantile(scatterConfidence)
}
