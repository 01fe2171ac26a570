package hybrid

import (
	"context"

	"github.com/vernier/vernier/engine"
)

// modelled returns the portfolio once the opening tests are over, and before that nil.
func (m *method) modelled() *portfolio {
	if !m.opening.noisy() && !m.opening.exact() || m.bifurcation.wanted() > 0 {
		return nil
	}
	return m.currentPortfolio()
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
			survey.Coupling = t.trust.coupling()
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
		if adviser, ok := t.leader().(engine.Adviser); ok {
			return adviser.Warnings()
		}
	}
	return nil
}

// Retrace hands linebo the proposals that were its own.
func (m *method) Retrace(p engine.Proposal) {
	if t := m.modelled(); t != nil && p.Line != nil {
		inner := t.observation(engine.Observation{X: p.X, Line: p.Line})
		p.X, p.Line, t.hasLines = inner.X, inner.Line, true
		t.line.(engine.Retracer).Retrace(p)
	}
}

func (m *method) Drifting() bool {
	t := m.modelled()
	return t != nil && t.leader().(engine.Drifter).Drifting()
}
