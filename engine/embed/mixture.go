package embed

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/linalg"
)

// mixture is one reading's posterior under several metrics, in the model's units. The best fit comes
// first.
type mixture []*gp.Surface

func newMixture(ensemble []*gp.GP) (mix mixture) {
	for _, member := range ensemble {
		mix = append(mix, member.Surface(0))
	}
	return mix
}

// belief matches the mixture's first two moments (section S2), with their gradients.
func (mix mixture) belief(y []float64) (b engine.Belief, meanGradient, sdGradient []float64) {
	const leastVariance = 1e-20 // keeps the gradient finite
	size, share := len(y), 1/float64(len(mix))
	meanGradient, sdGradient = make([]float64, size), make([]float64, size)
	byMean, bySD := make([]float64, size), make([]float64, size)
	// Moments are taken about the first member's mean, which keeps a small variance accurate.
	var origin, first, second float64
	for k, member := range mix {
		own := member.Belief(y, byMean, bySD)
		if k == 0 {
			origin = own.Mean
		}
		gap := own.Mean - origin
		first += share * gap
		second += share * (own.SD*own.SD + gap*gap)
		linalg.AddScaled(meanGradient, share, byMean)
		linalg.AddScaled(sdGradient, share*own.SD, bySD)
		linalg.AddScaled(sdGradient, share*gap, byMean)
	}
	b = engine.Belief{Mean: origin + first, SD: math.Sqrt(max(second-first*first, leastVariance))}
	linalg.AddScaled(sdGradient, -first, meanGradient)
	floats.Scale(1/b.SD, sdGradient)
	return b, meanGradient, sdGradient
}
