package surrogate

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Survey returns the model at the points, with a band of beta deviations; nil before it is Ready.
func (m *Model) Survey(ctx context.Context, points [][]float64, beta float64) (*engine.Survey, error) {
	if err := m.Sync(ctx); err != nil || !m.Ready() {
		return nil, err
	}
	s := &engine.Survey{Lengthscales: m.Objective().Lengthscales, Noise: m.Noise() * m.groups[0].warps[0].unit, Beta: beta}
	f := m.Forecast(points...)
	for j := range points {
		s.Predictions = append(s.Predictions, f.Describe(j))
	}
	return s, nil
}

// Predict is the guard's view of x, taken from the given forecasts if they hold it. The incumbent
// counts as safe while it is believed feasible.
func (m *Model) Predict(x []float64, best Incumbent, known ...*Forecast) *engine.Prediction {
	i := slices.IndexFunc(known, func(f *Forecast) bool { return f.Find(x) >= 0 })
	if i < 0 {
		known, i = []*Forecast{m.Forecast(x)}, 0
	}
	p := known[i].Describe(known[i].Find(x))
	p.Safe = p.Safe || best.Feasible && engine.SamePoint(x, best.X)
	return &p
}

// refusal explains why a safe run cannot go on from x: the limit that is most surely crossed there.
func (m *Model) refusal(x []float64) error {
	limits, worst := m.Forecast(x).Describe(0).Limits, 0
	for k, b := range limits {
		if b.Mean/b.SD > limits[worst].Mean/limits[worst].SD {
			worst = k
		}
	}
	return &engine.UnsafeStartError{Limit: worst, Excess: limits[worst].Mean, Readings: len(m.history)}
}
