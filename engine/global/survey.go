package global

import (
	"context"
	"math"

	"github.com/vernier/vernier/engine"
)

func (m *method) Predict(ctx context.Context, x []float64) (*engine.Prediction, error) {
	if err := m.sync(ctx); err != nil || !m.model.Ready() {
		return nil, err
	}
	return &m.predictions([][]float64{x})[0], nil
}

func (m *method) predictions(points [][]float64) []engine.Prediction {
	predictions, batch := make([]engine.Prediction, len(points)), m.model.Objective().At(points)
	for j := range predictions {
		predictions[j] = engine.Prediction{Objective: m.model.InUnits(batch.Belief(0, j)), Beta: m.beta, Safe: true}
	}
	for k := range m.task.Limits {
		limit := m.model.Constraints()[k]
		batch := limit.At(points)
		for j := range predictions {
			p, b := &predictions[j], limit.InUnits(0, batch.Belief(0, j))
			p.Limits, p.Safe = append(p.Limits, b), p.Safe && b.Mean+p.Beta*b.SD <= 0
		}
	}
	return predictions
}

var acquisitionNames = map[string]string{
	"ei": "expected improvement", "pi": "chance of improvement", "ucb": "optimistic bound", "ts": "a sample of the model",
}

func (m *method) Survey(ctx context.Context, points [][]float64) (*engine.Survey, error) {
	if err := m.sync(ctx); err != nil || !m.model.Ready() {
		return nil, err
	}
	g := m.model.Objective()
	s := &engine.Survey{
		Predictions: m.predictions(points), Lengthscales: g.Lengthscales, Beta: m.beta,
		Noise: m.model.InUnits(engine.Belief{Mean: m.bestValue, SD: g.Noise(0)}).SD,
	}
	// A joint sample costs the cube of the number of points.
	if m.acquisition != "ts" || len(points) <= candidateCount {
		s.Acquisition, s.AcquisitionName = m.scores(m.acquisition, points, engine.Stream(m.task.Seed, len(m.history))), acquisitionNames[m.acquisition]
	}
	for j := range s.Acquisition {
		if m.acquisition == "ei" || m.acquisition == "pi" {
			s.Acquisition[j] = math.Exp(s.Acquisition[j])
		}
	}
	for j := 0; j < len(points) && m.envelope != nil; j++ {
		lower, upper := m.envelope.At(points[j])
		s.Lower, s.Upper = append(s.Lower, lower), append(s.Upper, upper)
	}
	return s, nil
}
