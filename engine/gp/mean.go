package gp

import "github.com/vernier/vernier/engine/linalg"

// MeanOf returns an output's posterior mean as a function, which takes O(n) where Predict takes O(n²). One
// goroutine may use it, until the GP changes.
func (g *GP) MeanOf(output int) func(x []float64) float64 {
	out, metric, weights, correlations := g.Outputs[output], g.metric(), g.weights(output), make([]float64, g.n)
	return func(x []float64) float64 {
		g.correlate(correlations, nil, metric.apply(x))
		return out.Mean + out.Scale*linalg.Dot(correlations, weights)
	}
}
