package health

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

const (
	// A sensor has lost its noise once chance would keep it so still less often than frozenChance.
	frozenChance = 1e-4
	// It then stays within bandChanges times its largest change since.
	bandChanges = 8
)

// detectFrozen finds a sensor that has lost its noise: its latest readings have all changed by far less
// than that. One that has always been constant or coarse has stood still before, so that is no surprise.
func detectFrozen(h *history, s *sensor, r *result) *alarm {
	if s.formula || h.exact(s) || r.previous == nil || r.distance == 0 && h.deviation(s).likely == 0 {
		return nil
	}
	noise := h.noise(s)
	if !(bandChanges*math.Abs(s.of(r)-r.previous[s.index]) <= noise) {
		return nil
	}
	values := append(s.series(h.latest(shortMemory)), s.of(r))
	steps, largest := changes(values), 0.0
	for from := len(steps) - 1; from >= 2; from-- {
		if largest = max(largest, steps[from]); bandChanges*largest > noise {
			break
		}
		stillness := shareWithin(steps[:from], max(largest, h.lattices[s.index].Step()/2))
		if math.Pow(stillness, float64(len(steps)-from))*float64(len(h.sensors)) < frozenChance {
			return &alarm{kind: frozen, sensor: s, level: s.of(r), expected: median(values[:from]), noise: noise, band: bandChanges * largest}
		}
	}
	return nil
}

// shareWithin estimates the chance that a change is at most a size, from earlier changes. Below the least
// of them it falls in proportion.
func shareWithin(earlier []float64, size float64) float64 {
	within := 0.0
	for _, change := range earlier {
		if change <= size {
			within++
		}
	}
	if within == 0 {
		return size / slices.Min(earlier) / float64(len(earlier)+1)
	}
	return (within + 1) / float64(len(earlier)+1)
}

const (
	// A monitor near its limit needs tightEvidence nats for a pedestal, and any other roomyEvidence. A false
	// alarm costs one look, and a missed one the machine. A sound machine gets about one look in 40.
	tightEvidence, roomyEvidence = 5, 7
	// The safety band's deviation is up to twice the model's own, and about this much where steps are taken.
	usualCaution = 1.3
	// A level is looked for in the last longestLevel results, and judged by at least fewestMoves before it.
	longestLevel, fewestMoves = 24, 4
)

// detectPedestal finds a monitor, or a signal near 0, that stays at a level within its noise where moves as
// long used to change it by more.
func detectPedestal(h *history, s *sensor, r *result) *alarm {
	_, tight := r.ExpectedLimits[s.name]
	if s.formula && !tight || h.exact(s) || r.previous == nil || !s.monitor && !collapsed(s.of(r), h.sizes[s.index].ordinary, 0) {
		return nil
	}
	noise := h.noise(s)
	results := append(slices.Clip(h.latest(shortMemory+longestLevel)), r)
	from, level := len(results)-1, s.of(r)
	for ; from > 0 && len(results)-from < longestLevel; from-- {
		n := float64(len(results) - from)
		gap := s.of(results[from-1]) - level
		if !(math.Abs(gap) <= agreeDeviations*noise*math.Sqrt(1+1/n)) {
			break
		}
		level += gap / (n + 1)
	}
	if from == len(results)-1 && !tight || from <= fewestMoves {
		return nil
	}
	earlier := s.series(results[:from])
	// The level's own scatter tells the noise too, once it has lasted.
	likely := h.deviation(s).likely
	if later := s.series(results[from:]); len(later) > fewestMoves {
		noise = min(noise, max(likely, stat.StdDev(later, nil)*fewRepeats(len(later)), stepShare*h.lattices[s.index].Step()))
	}
	a := &alarm{kind: pedestal, sensor: s, level: level, expected: median(earlier), noise: noise}
	needed := roomyEvidence + math.Log(float64(len(h.sensors)))
	switch {
	case max(slices.Max(earlier)-level, level-slices.Min(earlier)) <= clearDeviations*noise:
		return nil
	case !s.monitor && !collapsed(level, a.expected, noise):
		return nil
	case tight || !s.monitor:
		needed = tightEvidence
	}
	if levelEvidence(s, results[:from], results[from:], likely) < needed {
		return nil
	}
	return a
}

// levelEvidence is the log likelihood ratio of a sensor that reads a level and noise, to one that has
// the slopes of the earlier results. The level may have begun with any of the later results.
func levelEvidence(s *sensor, earlier, later []*result, noise float64) (most float64) {
	// Exact readings are taken to have this share of their range as noise, to keep the ratio finite.
	const leastNoise = 1e-3
	values := s.series(earlier)
	extent := max(slices.Max(values), s.of(later[0]), 0) - min(slices.Min(values), s.of(later[0]), 0)
	scatter := math.Sqrt2 * max(noise, leastNoise*extent)
	var slopes []float64
	for _, r := range earlier {
		if r.distance > 0 && r.nearest != nil {
			change := s.of(r) - r.nearest[s.index]
			if slope := math.Sqrt(max(change*change-scatter*scatter, 0)) / r.distance; !math.IsNaN(slope) {
				slopes = append(slopes, slope)
			}
		}
	}
	if len(slopes) < fewestMoves {
		return 0
	}
	// following is the density of a reading, given the nearest before it, if the sensor follows the knobs.
	following := func(r *result) (density float64) {
		for _, slope := range slopes {
			density += gaussian(s.of(r)-r.nearest[s.index], math.Hypot(scatter, slope*r.distance))
		}
		return density / float64(len(slopes))
	}
	sum := 0.0
	for i, r := range slices.Backward(later) {
		if z := s.flattery(r, noise) * usualCaution; z > math.Sqrt2 {
			sum += z*z/2 - 1
		}
		most = max(most, sum)
		if i > 0 {
			sum += math.Log(gaussian(s.of(r)-s.of(later[i-1]), scatter) / following(r))
		}
	}
	return most
}

func gaussian(x, deviation float64) float64 {
	return math.Exp(-x*x/(2*deviation*deviation)) / (deviation * math.Sqrt(2*math.Pi))
}
