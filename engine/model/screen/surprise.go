package screen

import (
	"math"
	"slices"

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
	if why := b.secondDeadReading(o); why != nil {
		return why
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

// secondDeadReading finds an outage whose first reading passed for a poor setting, as it may while the model
// is unsure. Two in a row have fallen far below the usual level and agree, though one was expected near it.
func (b *believed) secondDeadReading(o *result) *surprise {
	recent := b.latest(deadAfter + 1)
	if len(recent) <= fewestForRange {
		return nil
	}
	first := recent[len(recent)-1]
	level := median(model.Objective.Values(recent[:len(recent)-1]))
	foreseen := func(o *result) bool { return o.Expected.SD > 0 && o.Expected.Mean/level < 2*deadShare }
	if max(math.Abs(first.Y), math.Abs(o.Y)) >= deadShare*math.Abs(level) || foreseen(first) && foreseen(o) || samePlace(first, o) {
		return nil
	}
	noise := b.ownNoise(o)
	if noise == 0 || math.Abs(level) < surpriseDeviations*noise || math.Abs(first.Y-o.Y) > agreeDeviations*math.Sqrt2*noise {
		return nil
	}
	return &surprise{reading: model.Objective, centre: level, noise: noise, dead: true}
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
