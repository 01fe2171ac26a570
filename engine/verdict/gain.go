package verdict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// gain is the model's belief about f(start) − f(best). A posterior allows for the best point having been picked from
// many: it draws a lucky reading towards its neighbours and the mean. Unless the knobs are seen to have an effect, the
// interval is stretched to hold 0. The model is nil if the readings do not vary.
func (d *data) gain(m *model, start, best []float64, effect Effect) Gain {
	atStart, atBest := d.at(start), d.at(best)
	switch {
	case engine.SamePoint(start, best):
		return Gain{}
	case atStart == nil:
		return unknownGain
	case atBest != nil && (d.exact() || m == nil):
		gain := stat.Mean(atStart, nil) - stat.Mean(atBest, nil)
		return Gain{gain, gain, gain}
	case m == nil:
		return unknownGain
	}
	gain := m.contrast(start, best)
	if effect == Unseen || effect == Drift {
		gain.Low, gain.High = min(gain.Low, 0), max(gain.High, 0)
	}
	return gain
}

// A few readings cannot say how much of them is noise. So the fitted model stands beside others, with more or less
// noise and twice as smooth, and each counts unless its log evidence falls short of the best by more than plausible.
var (
	nuggetFactors = []float64{1, 1.0 / 3, 3}
	largeNuggets  = []float64{0.003, 0.01, 0.03, 0.1, 0.3, 1, 3}
	smoothings    = []float64{1, 2}
)

// plausible is the usual bound of a 95% interval by the likelihood ratio.
const plausible = 1.92

// contrast is the fitted model's mean of f(start) − f(best), with the least interval that holds those of all plausible models.
func (m *model) contrast(start, best []float64) Gain {
	xs, y := columns(around(m.results, fittedResults, start, best))
	t, fitted := m.newTest(y), m.process.Params
	nuggets := floats.ScaleTo(make([]float64, len(nuggetFactors)), fitted.Nugget, nuggetFactors)
	for _, nugget := range largeNuggets {
		if nugget > slices.Max(nuggets) {
			nuggets = append(nuggets, nugget)
		}
	}
	var models []gp.Params
	var evidences []float64
	for _, smoothing := range smoothings {
		for _, nugget := range nuggets {
			params := fitted
			params.Lengthscales, params.Nugget = floats.ScaleTo(make([]float64, m.task.Dim()), smoothing, fitted.Lengthscales), nugget
			models, evidences = append(models, params), append(evidences, t.evidence(params, xs))
		}
	}
	mean := m.mean(start) - m.mean(best)
	gain, freedom := Gain{mean, mean, mean}, float64(len(y)-1)+t.freedom
	width := distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975)
	for i, params := range models {
		if i > 0 && evidences[i] < slices.Max(evidences)-plausible {
			continue
		}
		g := gp.New(params, xs, y)
		pair := g.At([][]float64{start, best})
		mean, covariance := pair.Belief(0, 0).Mean-pair.Belief(0, 1).Mean, pair.Contrast(0, 1)
		signal := (g.Misfit(t.y) + t.squares/g.Nugget) / freedom
		margin := width * math.Sqrt(signal*max(covariance[0]-covariance[1], 0))
		// The best point was picked where a model like this one errs on the good side, by about a deviation.
		luck := math.Sqrt(signal) * pair.Belief(0, 1).SD / g.Outputs[0].Scale
		gain.Low, gain.High = min(gain.Low, mean-margin-luck), max(gain.High, mean+margin)
	}
	return gain
}
