package record

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vernier/vernier/engine"
)

const (
	// scatterWindow is how many of the newest trials tell the scatter. It keeps the cost level.
	scatterWindow = 300
	// A difference of more than glitchMedians times the median one is a glitch or a change, not noise.
	// For Gaussian noise that is 4 deviations.
	glitchMedians = 6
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
	var differences []float64
	previous := map[uint64]float64{}
	for _, t := range trials[max(len(trials)-scatterWindow, 0):] {
		reading, read := t.Readings[name]
		if !read || t.Excluded || t.Void() {
			continue
		}
		key := Key(t.X)
		if before, repeated := previous[key]; repeated {
			differences = append(differences, math.Abs(reading-before))
		}
		previous[key] = reading
	}
	if len(differences) == 0 {
		return math.NaN()
	}
	slices.Sort(differences)
	most := glitchMedians * differences[len(differences)/2]
	norm, n := 0.0, 0.0
	for _, d := range differences {
		if d <= most {
			norm, n = math.Hypot(norm, d), n+1
		}
	}
	// A difference has twice the variance of a reading. Student's t allows for having few of them.
	return norm / math.Sqrt(2*n) * distuv.StudentsT{Sigma: 1, Nu: n}.Quantile(scatterConfidence)
}
