package embed

import (
	"context"
	"errors"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
)

// Unclipped estimates the probability that a random point of a random REMBO embedding keeps every knob
// within its range (section 4, figure 2).
func Unclipped(knobs, size, samples int, seed uint64) float64 {
	inside := 0
	for sample := range samples {
		random, y := engine.Stream(seed, sample), make([]float64, size)
		for j := range y {
			y[j] = 2*random.Float64() - 1
		}
		if (polytope{gaussian(size, knobs, random)}).gauge(y) <= 1 {
			inside++
		}
	}
	return float64(inside) / float64(samples)
}

// Holdout fits ALEBO's model to f at some random points of its embedding, and predicts f at others (section S2,
// figure 3). It returns their true values and the predictions. The points depend on the task's seed and
// the embedding, and not on the model's settings.
func Holdout(ctx context.Context, task engine.Task, given engine.Settings, f func(x []float64) engine.Observation, train, test int) (values []float64, predicted []engine.Belief, err error) {
	settings := ALEBO.Complete(given)
	settings["initial"] = strconv.Itoa(train)
	m := newMethod(alebo, task, settings)
	s := m.subspaces[0]
	measure := func(y []float64) *engine.Observation { return new(f(m.place(combine(s.axes, y)))) }
	ys := s.region.sample(test+train, s.axes.Rows*s.axes.Rows, engine.Stream(task.Seed, 0))
	for _, y := range ys[test:] {
		s.add(measure(y), y)
	}
	if err := s.utility.Sync(ctx); err != nil {
		return nil, nil, err
	}
	model := s.utility.Models()[0]
	if !model.Ready() {
		return nil, nil, errors.New("the points are too few for a model")
	}
	ensemble := model.Objective().Ensemble()
	means, variances := make([]float64, len(ensemble)), make([]float64, len(ensemble))
	for _, y := range ys[:test] {
		for k, member := range ensemble {
			b := member.Predict(y)[0]
			means[k], variances[k] = b.Mean, b.SD*b.SD
		}
		mean, scatter := stat.PopMeanVariance(means, nil)
		matched := engine.Belief{Mean: mean, SD: math.Sqrt(floats.Sum(variances)/float64(len(ensemble)) + scatter)}
		values, predicted = append(values, measure(y).Y), append(predicted, model.InUnits(matched))
	}
	return values, predicted, nil
}
