package health

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vernier/vernier/engine/model"
)

const (
	// Predictions tell of the noise once there are fewestResiduals, and steps once there are fewestSteps.
	fewestResiduals, fewestSteps = 8, 4
	// The noise is at least this share of a reading's step, so that readings one step apart always agree.
	stepShare = 1.0 / 3
	// medianDeviation is the median size of a standard Gaussian.
	medianDeviation = 0.6745
)

// fewRepeats is how much wider Student's 99% interval is than the Gaussian one, for so many pairs.
func fewRepeats(pairs int) float64 { return studentFactors()[min(pairs, repeatMemory)] }

var studentFactors = sync.OnceValue(func() (factors [repeatMemory + 1]float64) {
	const quantile = 0.995
	for pairs := 1; pairs <= repeatMemory; pairs++ {
		factors[pairs] = distuv.StudentsT{Sigma: 1, Nu: float64(pairs)}.Quantile(quantile) / distuv.UnitNormal.Quantile(quantile)
	}
	return factors
})

// deviation is a sensor's noise: as its repeats show it, and raised for their being few. Both are 0 if
// nothing has shown any.
type deviation struct {
	likely, generous float64
	scatter          model.Scatter
}

// deviation rests on no model, which a fault that has been believed would mislead.
func (h *history) deviation(s *sensor) deviation {
	if h.deviations[s.index] == nil {
		h.deviations[s.index] = new(h.estimate(s))
	}
	return *h.deviations[s.index]
}

func (h *history) noise(s *sensor) float64 { return h.deviation(s).generous }

func (h *history) estimate(s *sensor) deviation {
	if !math.IsNaN(s.declared) {
		return deviation{likely: s.declared, generous: s.declared}
	}
	lattice := &h.lattices[s.index]
	repeats := make([]model.Pair, 0, repeatMemory)
	for _, results := range h.pairs {
		// A tie of a fine reading lies at the end of its scale, and says nothing of its noise elsewhere.
		if p := model.NewPair(s.of(results[0]), s.of(results[1])); p.Difference > 0 || p.Difference == 0 && lattice.Rounding() > 0 {
			repeats = append(repeats, p)
		}
	}
	scatter := model.EstimateScatter(repeats, lattice.Step())
	pairs, likely := scatter.Freedom, scatter.SD
	if recent := s.series(h.latest(deadAfter)); len(recent) > 0 {
		likely = scatter.At(median(recent))
	}
	generous := likely * fewRepeats(pairs)
	if recent := s.series(h.latest(shortMemory)); pairs < 2*fewestSteps && len(recent) > fewestSteps {
		generous = max(likely, min(generous, stepNoise(recent)*fewRepeats(len(recent)/2)))
	}
	return deviation{max(likely, lattice.Rounding()), max(generous, stepShare*lattice.Step()), scatter}
}

// noiseAt is the noise of one result's reading. For the first objective it takes in the model's own errors.
func (h *history) noiseAt(s *sensor, r *result) float64 {
	noise := h.noise(s)
	if scatter := h.deviation(s).scatter; scatter.SD > 0 && !scatter.Even() {
		noise = max(noise, scatter.At(s.of(r))*fewRepeats(scatter.Freedom))
	}
	if s.first() {
		noise = max(noise, h.residualNoise())
		if given := model.Objective.Deviation(r.Observation); given > noise {
			noise = given
		}
	}
	// Whole numbers may be counts, whose noise grows with them.
	if noise > 0 && !h.sizes[s.index].fractions && math.IsNaN(s.declared) {
		noise = max(noise, math.Sqrt(max(math.Abs(s.of(r)), 1)))
	}
	return noise
}

// stepNoise bounds the noise by the usual change from one reading to the next.
func stepNoise(values []float64) float64 {
	if len(values) < 2 {
		return 0
	}
	return median(changes(values)) / medianDeviation / math.Sqrt2
}

// changes lists the sizes of the steps from each value to the next.
func changes(values []float64) []float64 {
	steps := make([]float64, max(len(values)-1, 0))
	for i := range steps {
		steps[i] = math.Abs(values[i+1] - values[i])
	}
	return steps
}

// residualNoise is the first objective's scatter about the surer half of its predictions. A model that a
// glitch has misled predicts worse than the last reading would, so stepNoise bounds it.
func (h *history) residualNoise() float64 {
	recent := h.latest(shortMemory)
	predicted := slices.DeleteFunc(slices.Clone(recent), func(r *result) bool { return !(r.Expected.SD > 0) })
	if len(predicted) < fewestResiduals {
		return 0
	}
	slices.SortStableFunc(predicted, func(a, b *result) int { return cmp.Compare(a.Expected.SD, b.Expected.SD) })
	misses := make([]float64, len(predicted)/2)
	for i := range misses {
		misses[i] = math.Abs(predicted[i].Y - predicted[i].Expected.Mean)
	}
	scatter := max(median(misses)/medianDeviation, math.Sqrt(math.Pi/2)*stat.Mean(misses, nil))
	return min(scatter, cmp.Or(stepNoise(h.sensors[0].series(recent)), scatter))
}
