package composite

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// beta is the width of the band that views draw, in deviations.
const beta = 2

// sync takes in the new results. After a cancelled call it can be called again.
func (m *method) sync(ctx context.Context) error {
	if err := m.posterior.sync(ctx); err != nil {
		return err
	}
	if m.ranked < m.told {
		m.best, m.ranked = m.recommend(), m.told
	}
	return ctx.Err()
}

func (m *method) Best(ctx context.Context) (*engine.Estimate, error) {
	if err := m.sync(ctx); err != nil {
		return nil, err
	}
	return m.best, nil
}

// recommend returns the best reading or, with noise, the measured point where the formula's expected
// value is lowest and the limits are expected to hold.
func (m *method) recommend() *engine.Estimate {
	if m.lowest == nil {
		return nil
	}
	var best *engine.Estimate
	if m.posterior.ready() && m.posterior.noisy() {
		points := m.contenders()
		for j, parts := range m.posterior.partsAt(points) {
			outputs := m.posterior.outputsAt(points[j], parts)
			crosses := slices.ContainsFunc(outputs[1:], func(excess engine.Belief) bool { return !(excess.Mean <= 0) })
			if !crosses && engine.Finite(outputs[0].Mean) && (best == nil || outputs[0].Mean < best.Mean) {
				best = &engine.Estimate{X: points[j], Belief: outputs[0]}
			}
		}
	}
	if best == nil {
		return &engine.Estimate{X: m.lowest.X, Belief: engine.Belief{Mean: m.lowest.Y}}
	}
	return best
}

// contenders lists the points that may be the best under noise: the newest, and the best readings.
func (m *method) contenders() (points [][]float64) {
	const newest, lowest = 48, 16
	split := max(len(m.usable)-newest, 0)
	older := slices.SortedStableFunc(slices.Values(m.usable[:split]), byValue)
	for _, o := range slices.Concat(older[:min(lowest, split)], m.usable[split:]) {
		points = append(points, o.X)
	}
	return points
}

func byValue(a, b *engine.Observation) int { return cmp.Compare(a.Y, b.Y) }

func (m *method) Predict(ctx context.Context, x []float64) (*engine.Prediction, error) {
	if err := m.sync(ctx); err != nil || !m.posterior.ready() {
		return nil, err
	}
	return m.prediction(x, m.posterior.partsAt([][]float64{x})[0]), nil
}

func (m *method) prediction(x []float64, parts []engine.Belief) *engine.Prediction {
	outputs := m.posterior.outputsAt(x, parts)
	unsafe := slices.ContainsFunc(outputs[1:], func(excess engine.Belief) bool { return !(excess.Mean+beta*excess.SD <= 0) })
	return &engine.Prediction{Objective: outputs[0], Limits: outputs[1:], Beta: beta, Safe: !unsafe}
}

func (m *method) Survey(ctx context.Context, points [][]float64) (*engine.Survey, error) {
	if err := m.sync(ctx); err != nil || !m.posterior.ready() {
		return nil, err
	}
	s := &engine.Survey{AcquisitionName: "expected improvement", Beta: beta, Lengthscales: m.lengthscales(), Noise: m.noise()}
	gain := m.improvement()
	for j, parts := range m.posterior.partsAt(points) {
		s.Predictions = append(s.Predictions, *m.prediction(points[j], parts))
		s.Acquisition = append(s.Acquisition, gain.expected(points[j], parts, m.posterior.draws))
	}
	return s, ctx.Err()
}

// lengthscales holds the shortest that any part has along each knob.
func (m *method) lengthscales() []float64 {
	shortest := slices.Repeat([]float64{math.Inf(1)}, m.task.Dim())
	for _, part := range m.posterior.models {
		for i, length := range part.Objective().Lengthscales[:len(shortest)] {
			shortest[i] = min(shortest[i], length)
		}
	}
	return shortest
}

// noise is the deviation that the parts' noise gives the objective at the best point.
func (m *method) noise() float64 {
	if m.best == nil || !m.posterior.noisy() {
		return 0
	}
	parts := m.posterior.partsAt([][]float64{m.best.X})[0]
	for k, part := range m.posterior.models {
		process := part.Objective()
		parts[k].SD = model.Unit(process.Warps[0]) * process.Noise(0)
	}
	return m.posterior.outputsAt(m.best.X, parts)[0].SD
}
