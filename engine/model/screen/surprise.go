package screen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine/model"
)

// surprise is a reading that the believed results do not explain.
type surprise struct {
	reading model.Reading
	// centre is what it should have been, and noise the deviation of one reading.
	centre, noise float64
	// A dead reading has fallen to about 0. A code is no reading at all. A predicted one contradicts a
	// belief about its own setting, where the others only lie far from all earlier readings.
	dead, code, predicted bool
}

func (s *surprise) onObjective() bool { return s.reading == model.Objective }

const (
	// A reading surprises beyond so many deviations: once in 150,000 times, if the model is right.
	surpriseDeviations = 4.5
	// A dead reading is below deadShare of each of the last deadAfter, which all stood clearNoises above 0.
	deadShare, deadAfter, clearNoises = 0.25, 8, 3
	// The range of the last rangeMemory readings counts once it holds fewestForRange.
	rangeMemory, fewestForRange = 300, 5
	// A limit's room surprises if it has doubled, and grown by lowRanges times its recent range.
	lowRanges = 3
	// The noise follows the last noiseMemory results. Predictions count once there are fewestResiduals.
	noiseMemory, fewestResiduals = 40, 8
	// Repeats more than repeatSpan results apart may differ by drift.
	repeatSpan = 10
	// medianDeviation is the median size of a standard Gaussian.
	medianDeviation = 0.6745
)

// surprise returns nil for a result that can be believed at once.
func (b *believed) surprise(o *result) *surprise {
	if b.isCode(o.Y) {
		return &surprise{reading: model.Objective, code: true}
	}
	objective, limit := b.objectiveSurprise(o), b.limitSurprise(o)
	if objective == nil || limit != nil && limit.dead && !objective.dead {
		return limit
	}
	return objective
}

// isDead reports whether a safe run has lost its signal or a monitor, which no context explains.
func (b *believed) isDead(o *result) bool {
	why := b.surprise(o)
	return why != nil && why.dead && b.task.Safe
}

func (b *believed) objectiveSurprise(o *result) *surprise {
	const r = model.Objective
	noise, expected, recent := b.noise(o), o.Expected, r.Values(b.latest(deadAfter))
	if b.repeats.Exact() {
		if o.Y == 0 && collapsed(recent, o.Y, 0) {
			return &surprise{reading: r, centre: median(recent), dead: true}
		}
		return nil
	}
	predicted := expected.SD > 0 && noise > 0
	deviations := math.Abs(o.Y-expected.Mean) / math.Hypot(expected.SD, noise)
	switch {
	case predicted && deviations > clearNoises && collapsed(recent, o.Y, noise):
		return &surprise{reading: r, centre: expected.Mean, noise: noise, dead: true}
	case predicted && deviations > surpriseDeviations:
		dead := math.Abs(o.Y) < min(deadShare*math.Abs(expected.Mean), clearNoises*noise)
		return &surprise{reading: r, centre: expected.Mean, noise: noise, dead: dead, predicted: true}
	case !predicted && noise > 0 && math.Abs(o.Y) < clearNoises*noise && collapsed(recent, o.Y, noise):
		return &surprise{reading: r, centre: median(recent), noise: noise, dead: true}
	case predicted && deviations < 1:
		return nil
	}
	return beyondRange(o.Y, r.Values(b.latest(rangeMemory)), noise)
}

// beyondRange finds a reading that more than doubles the range of the others. It would rule the model's
// units and perhaps the recommendation, however unsure the model was of its setting.
func beyondRange(y float64, others []float64, noise float64) *surprise {
	if len(others) < fewestForRange {
		return nil
	}
	low, high := slices.Min(others), slices.Max(others)
	nearest := min(max(y, low), high)
	if high == low || math.Abs(y-nearest) <= high-low+surpriseDeviations*noise {
		return nil
	}
	return &surprise{reading: model.Objective, centre: nearest, noise: noise}
}

// limitSurprise finds a monitor of a safe run that reads too well. Doubt is one-sided: a reading that is
// nearer its limit than expected always counts.
func (b *believed) limitSurprise(o *result) (found *surprise) {
	if !b.task.Safe {
		return nil
	}
	for k, limit := range b.task.Limits {
		r := model.Reading(k)
		recent := r.Values(b.latest(deadAfter))
		if limit.OnObjective || len(recent) < fewestForRange || !(o.G[k] < slices.Min(recent)) {
			continue
		}
		low, high := slices.Min(recent), slices.Max(recent)
		why := &surprise{reading: r, centre: median(recent), noise: stepNoise(recent), predicted: true}
		for i, g := range recent {
			recent[i] = limit.Reading(g)
		}
		// A loss that falls along the search is no dead monitor: the fall must dwarf its recent changes too.
		why.dead = collapsed(recent, limit.Reading(o.G[k]), why.noise) && low-o.G[k] > surpriseDeviations*why.noise
		if why.dead {
			return why
		}
		if low-o.G[k] > max(lowRanges*(high-low), math.Abs(low)) {
			found = why
		}
	}
	return found
}

// newContext reports whether a result's context has jumped since the last, by a good share of all that it
// has covered. What was expected, and what a repeat would show, then belong to another context.
func (b *believed) newContext(o *result) bool {
	const jumpShare = 0.25
	for k, value := range o.Context {
		low, high, last := math.Inf(1), math.Inf(-1), math.NaN()
		for _, earlier := range b.latest(rangeMemory) {
			if c := earlier.Context[k]; !math.IsNaN(c) {
				low, high, last = min(low, c), max(high, c), c
			}
		}
		if math.Abs(value-last) > jumpShare*(high-low) {
			return true
		}
	}
	return false
}

// collapsed reports whether a reading has fallen to a small share of recent ones that stood clear of 0.
func collapsed(recent []float64, reading, noise float64) bool {
	if len(recent) < 2 {
		return false
	}
	nearest := max(slices.Min(recent), -slices.Max(recent))
	return nearest > clearNoises*noise && math.Abs(reading) < deadShare*nearest
}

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

// residualNoise is the scatter about the surer half of the predictions.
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
	return max(median(sizes)/medianDeviation, math.Sqrt(math.Pi/2)*mean(sizes))
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func mean(values []float64) float64 { return stat.Mean(values, nil) }
