package screen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine/model"
)

const (
	// The noise follows the last noiseMemory results. Predictions count once there are fewestResiduals.
	noiseMemory, fewestResiduals = 40, 8
	// Repeats more than repeatSpan results apart may differ by drift.
	repeatSpan = 10
	// medianDeviation is the median size of a standard Gaussian.
	medianDeviation = 0.6745
)

// stepNoise bounds the noise by the usual change from one reading to the next.
func stepNoise(values []float64) float64 {
	steps := make([]float64, len(values)-1)
	for i := range steps {
		steps[i] = math.Abs(values[i+1] - values[i])
	}
	return median(steps) / medianDeviation / math.Sqrt2
}

// noise is a generous deviation for a result's objective; 0 if nothing has shown one.
func (b *believed) noise(o *result) float64 {
	recent := b.latest(noiseMemory)
	noise := max(repeatNoise(recent), residualNoise(recent))
	for _, declared := range []float64{b.declared, model.Objective.Deviation(o)} {
		if declared > 0 {
			noise = max(noise, declared)
		}
	}
	// Whole numbers may be counts, whose noise grows with them.
	if noise > 0 && !b.fractions && math.IsNaN(b.declared) {
		noise = max(noise, math.Sqrt(max(math.Abs(o.Y), 1)))
	}
	return noise
}

// ownNoise leaves out the model's errors, where repeats allow: a fault that has been believed inflates those.
func (b *believed) ownNoise(o *result) float64 {
	generous := b.noise(o)
	if repeated := repeatNoise(b.latest(rangeMemory)); repeated > 0 && b.fractions && !(b.declared > 0) {
		return min(generous, repeated)
	}
	return generous
}

// repeatNoise is the deviation among repeats, raised while they are few.
func repeatNoise(results []*result) float64 {
	const few = 3
	norm, pairs := 0.0, 0.0
	for i, o := range results {
		for _, earlier := range slices.Backward(results[max(i-repeatSpan, 0):i]) {
			if samePlace(o, earlier) {
				norm, pairs = math.Hypot(norm, o.Y-earlier.Y), pairs+1
				break
			}
		}
	}
	if pairs == 0 {
		return 0
	}
	return norm / math.Sqrt(2*pairs) * (1 + few/(pairs+few))
}

// residualNoise is the scatter about the surer half of the predictions. A model that a glitch has misled
// predicts worse than the last reading would, so stepNoise bounds it.
func residualNoise(results []*result) float64 {
	predicted := slices.DeleteFunc(slices.Clone(results), func(o *result) bool { return !(o.Expected.SD > 0) })
	if len(predicted) < fewestResiduals {
		return 0
	}
	slices.SortStableFunc(predicted, func(a, b *result) int { return cmp.Compare(a.Expected.SD, b.Expected.SD) })
	sizes := make([]float64, len(predicted)/2)
	for i := range sizes {
		sizes[i] = math.Abs(predicted[i].Y - predicted[i].Expected.Mean)
	}
	scatter := max(median(sizes)/medianDeviation, math.Sqrt(math.Pi/2)*mean(sizes))
	return min(scatter, cmp.Or(stepNoise(model.Objective.Values(results)), scatter))
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func mean(values []float64) float64 { return stat.Mean(values, nil) }
