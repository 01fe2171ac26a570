package hybrid

import (
	"context"

	"github.com/vernier/vernier/engine"
)

// modelled returns the team once the opening tests are over, and before that nil.
func (m *method) modelled() *team {
	if !m.opening.noisy() && !m.opening.exact() || m.screen.wanted() > 0 {
		return nil
	}
	return m.currentTeam()
}

func (m *method) Predict(ctx context.Context, x []float64) (*engine.Prediction, error) {
	t := m.modelled()
	if t == nil {
		return nil, nil
	}
	return t.leader().(engine.Predictor).Predict(ctx, t.project(x))
}

func (m *method) Survey(ctx context.Context, points [][]float64) (*engine.Survey, error) {
	t := m.modelled()
	if t == nil {
		return nil, nil
	}
	projected := make([][]float64, len(points))
	for j, x := range points {
		projected[j] = t.project(x)
	}
	survey, err := t.leader().(engine.Surveyor).Survey(ctx, projected)
	if survey != nil {
		survey.Lengthscales = t.liftLengthscales(survey.Lengthscales)
		// A map has no use for the coupling, which takes a fit.
		if survey.Coupling == nil && len(points) == 0 {
			survey.Coupling = t.region.coupling()
		}
		if t.kept != nil {
			survey.Coupling = survey.Coupling.Spread(t.kept, m.task.Dim())
		}
	}
	return survey, err
}

// Slice shows linebo's latest line, which stays up during bo's steps.
func (m *method) Slice(ctx context.Context) (*engine.Slice, error) {
	t := m.modelled()
	if t == nil || !t.hasLines {
		return nil, nil
	}
	slice, err := t.line.(engine.Slicer).Slice(ctx)
	if slice != nil {
		slice.Line = t.liftLine(slice.Line)
	}
	return slice, err
}

func (m *method) Warnings() []string {
	if t := m.modelled(); t != nil {
		return t.leader().(engine.Adviser).Warnings()
	}
	return nil
}
