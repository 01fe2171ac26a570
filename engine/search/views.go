package search

import (
	"context"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/utility"
)

// Best implements engine.Method.
func (m *Search) Best(ctx context.Context) (*engine.Estimate, error) {
	for ; len(m.retired) > 0; m.retired = m.retired[1:] {
		if err := m.retired[0].Sync(ctx); err != nil {
			return nil, err
		}
		m.earlier, m.retired[0] = better(m.earlier, m.retired[0].Best()), nil
	}
	if err := m.utility.Sync(ctx); err != nil {
		return nil, err
	}
	return better(m.earlier, m.utility.Best()), nil
}

// better chooses by the pessimistic value. A later bare reading does not count against a belief about noisy ones.
func better(earlier, later *engine.Estimate) *engine.Estimate {
	if earlier == nil || later != nil && later.Mean+later.SD < earlier.Mean+earlier.SD && (later.SD > 0 || earlier.SD == 0) {
		return later
	}
	return earlier
}

// Predict implements engine.Predictor.
func (m *Search) Predict(ctx context.Context, x []float64) (*engine.Prediction, error) {
	if err := m.utility.Sync(ctx); err != nil || !m.utility.Models().Ready() {
		return nil, err
	}
	return &m.utility.Survey([][]float64{x}, m.beta).Predictions[0], nil
}

// Survey implements engine.Surveyor.
func (m *Search) Survey(ctx context.Context, points [][]float64) (*engine.Survey, error) {
	if err := m.utility.Sync(ctx); err != nil || !m.utility.Models().Ready() {
		return nil, err
	}
	s := m.utility.Survey(points, m.beta)
	m.acquisition.Show(s, points)
	return s, nil
}

// Drifting implements engine.Drifter.
func (m *Search) Drifting() bool { return m.utility.Models().Drifting() }

// fronts makes a method an engine.FrontFinder.
type fronts struct {
	front *utility.Front
	sync  func(context.Context) error
}

func (f fronts) Front(ctx context.Context) ([]engine.Outcome, error) {
	if err := f.sync(ctx); err != nil {
		return nil, err
	}
	return f.front.Outcomes(), nil
}

func (f fronts) Outcome(ctx context.Context, x []float64) (*engine.Outcome, error) {
	if err := f.sync(ctx); err != nil {
		return nil, err
	}
	return f.front.OutcomeAt(x), nil
}
