package verdict

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// These sizes keep a verdict on 1,000 results with 40 knobs well under a second.
const (
	// The hyperparameters are fitted to fittedResults, in fitSteps, and the model is then given modelResults.
	fittedResults = 200
	fitSteps      = 40
	modelResults  = 500
	// With fewKnobs or less, a second fit begins at short lengthscales.
	fewKnobs = 12
	// studiedKnobs is the most that get a share and a tolerance.
	studiedKnobs = 64
)

// mostNugget keeps the signal's deviation at half the noise's or more. A fit that found no signal at all would
// claim to know that the gain is 0.
const mostNugget = 4

// model is a Gaussian process of the objective.
type model struct {
	*data
	process *gp.GP
	mean    func(x []float64) float64
}

func (d *data) fitObjective(ctx context.Context, start, best []float64) (*model, error) {
	xs, y := columns(around(d.results, fittedResults, start, best))
	params, prior := d.prior(y)
	if d.freedom > 0 {
		const exactShare = 1e-4 // of the readings' spread: what a model of exact ones may still miss
		noise := max(d.noise, exactShare*params.Outputs[0].Scale)
		prior.Outputs[0].Noise = gp.LogNormal{Median: noise, Width: math.Sqrt(1 / float64(min(d.freedom, fittedResults)))}
		params.Nugget = math.Pow(noise/params.Outputs[0].Scale, 2)
	}
	fitted, misfit, err := gp.Fit(ctx, params, prior, fitSteps, xs, y)
	if len(d.seen.Free()) <= fewKnobs && err == nil {
		// From a smooth start, a fit takes a knob that acts in waves for noise.
		params.Lengthscales = make([]float64, d.task.Dim())
		for k := range params.Lengthscales {
			params.Lengthscales[k] = d.extent(k) / 4
		}
		params.Nugget = min(params.Nugget, 0.01)
		var rough gp.Params
		var roughMisfit float64
		if rough, roughMisfit, err = gp.Fit(ctx, params, prior, fitSteps, xs, y); roughMisfit < misfit {
			fitted = rough
		}
	}
	if err != nil {
		return nil, err
	}
	xs, y = columns(around(d.results, modelResults, start, best))
	process := gp.New(fitted, xs, y)
	return &model{d, process, process.MeanOf(0)}, nil
}

// prior returns a start and a prior for a fit to some outputs. Lengthscales are expected to grow with the region seen,
// and with the root of the number of knobs (Hvarfner et al. 2024).
func (d *data) prior(outputs ...[]float64) (gp.Params, gp.Prior) {
	params := gp.Params{Kernel: gp.Matern52, Choices: d.choices, Nugget: 0.1}
	prior := gp.Prior{Nugget: gp.LogNormal{Min: 1e-10, Max: mostNugget}}
	for k := range d.task.Dim() {
		usual := d.extent(k) * math.Sqrt(float64(len(d.seen.Free()))) / 2
		params.Lengthscales = append(params.Lengthscales, usual)
		prior.Lengthscales = append(prior.Lengthscales, gp.LogNormal{Median: usual, Width: 1.5, Min: d.extent(k) / 20, Max: 300 * usual})
	}
	for _, y := range outputs {
		mean, spread := stat.MeanStdDev(y, nil)
		spread = cmp.Or(spread, 1)
		params.Outputs = append(params.Outputs, gp.Output{Mean: mean, Scale: spread})
		scale := gp.LogNormal{Median: spread, Width: 2, Min: spread / 100, Max: spread * 100}
		prior.Outputs = append(prior.Outputs, gp.OutputPrior{Scale: scale, FitMean: true})
	}
	return params, prior
}

// leadingKnobs lists the knobs that have moved, or of too many, those with the shortest lengthscales.
func (m *model) leadingKnobs() []int {
	knobs := m.seen.Free()
	slices.SortStableFunc(knobs, func(a, b int) int {
		return cmp.Compare(m.process.Lengthscales[a]/m.extent(a), m.process.Lengthscales[b]/m.extent(b))
	})
	return knobs[:min(len(knobs), studiedKnobs)]
}

// covers reports whether the model knows the objective over most of the ranges: the results span them, and what is
// still unknown is small beside what is known.
func (m *model) covers() bool {
	const (
		leastSpan = 2.0 / 3
		draws     = 64
	)
	for _, k := range m.task.Box.Free() {
		if m.seen.High[k]-m.seen.Low[k] < leastSpan*(m.task.Box.High[k]-m.task.Box.Low[k]) {
			return false
		}
	}
	random, unknown := engine.Stream(0, 0), 0.0
	means := make([]float64, draws)
	for i := range means {
		belief := m.process.Predict(m.task.Draw(random))[0]
		means[i], unknown = belief.Mean, unknown+belief.SD*belief.SD/draws
	}
	return unknown < stat.Variance(means, nil)/2
}
