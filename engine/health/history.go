package health

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

const (
	// A history holds the last longMemory results, which keeps a step's cost level. How a sensor behaves
	// now is taken from the last shortMemory.
	longMemory, shortMemory = 300, 40
	// Repeats more than repeatSpan results apart may differ by drift. The last repeatMemory give the noise.
	repeatSpan, repeatMemory = 10, 20
)

// history is how the sensors have behaved in the results that are believed.
type history struct {
	task    *engine.Task
	sensors []*sensor
	// recent holds the run's own results that worked, and count says how many there have been.
	recent []*result
	count  int
	// pairs holds the latest repeats, each with the reading before it at its setting.
	pairs   [][2]*result
	repeats *model.Repeats
	// These are by sensor.
	sizes    []sizes
	lattices []model.Lattice
	// deviations is nil where the noise is to be estimated again.
	deviations []*deviation
}

// reset empties the history, and keeps its sensors.
func (h *history) reset(task *engine.Task) {
	stated, count := *task, len(h.sensors)
	stated.Noise = h.sensors[0].declared
	*h = history{task: task, sensors: h.sensors, repeats: model.NewRepeats(&stated), sizes: make([]sizes, count), lattices: make([]model.Lattice, count), deviations: make([]*deviation, count)}
}

// read makes a result of an observation.
func (h *history) read(o *engine.Observation) *result {
	r := &result{Observation: o, values: make([]float64, len(h.sensors)), distance: math.Inf(1)}
	for i, s := range h.sensors {
		r.values[i] = o.Reading(s.name)
		if highest, list := o.Readings[engine.Extreme(s.name, true)]; list {
			r.values[i] = highest // the list's own reading leaps from one limit's side to the other's
		}
	}
	if !o.Failed() {
		r.values[0] = h.task.Objective.Orient(o.Y)
	}
	if o.Imported {
		return r
	}
	for _, earlier := range h.recent {
		if distance := floats.Distance(earlier.X, o.X, 2); distance <= r.distance {
			r.nearest, r.distance = earlier.values, distance
		}
		r.previous = earlier.values
	}
	return r
}

func (h *history) add(r *result) {
	if !r.Imported {
		h.repeats.Tell(r.Observation)
	}
	if r.Failed() {
		return
	}
	for i, v := range r.values {
		h.sizes[i].add(v, r.Trusted)
	}
	if r.Imported {
		return
	}
	for i, v := range r.nearest {
		h.lattices[i].Add(r.values[i] - v)
	}
	for _, earlier := range slices.Backward(h.latest(repeatSpan)) {
		if samePlace(earlier, r) {
			h.pairs = append(h.pairs[max(len(h.pairs)+1-repeatMemory, 0):], [2]*result{earlier, r})
			clear(h.deviations)
			break
		}
	}
	h.recent = append(h.latest(longMemory-1), r)
	if h.count++; h.count < shortMemory || h.count%repeatSpan == 0 {
		clear(h.deviations)
	}
}

// latest returns at most count of the newest results.
func (h *history) latest(count int) []*result { return h.recent[max(len(h.recent)-count, 0):] }

// slope is the steepest recent change of a sensor between neighbouring settings, beyond its noise. It is
// NaN while the knobs have hardly moved.
func (h *history) slope(s *sensor, noise float64) float64 { return h.slopeAbove(1, s, noise) }

// slopeAbove is the same for the slope that a share of those changes do not exceed.
func (h *history) slopeAbove(share float64, s *sensor, noise float64) float64 {
	slopes := make([]float64, 0, shortMemory)
	for _, r := range h.latest(shortMemory) {
		if r.nearest == nil || r.distance == 0 {
			continue
		}
		if slope := (math.Abs(s.of(r)-r.nearest[s.index]) - math.Sqrt2*noise) / max(r.distance, backlash); !math.IsNaN(slope) {
			slopes = append(slopes, max(slope, 0))
		}
	}
	switch {
	case len(slopes) <= fewestMoves:
		return math.NaN()
	case share == 1:
		return slices.Max(slopes)
	}
	slices.Sort(slopes)
	return slopes[int(share*float64(len(slopes)))]
}

const (
	// A knob may stand this share of its range from where it stood when the setting was last sent.
	backlash = 0.03
	// A detector may keep this share of its last reading.
	lag = 0.5
)

// unexplained is by how much a sensor's readings of one setting differ beyond what backlash and lag explain.
func (h *history) unexplained(s *sensor, a, b *result, noise float64) float64 {
	// A lagging reading lies between the last one and the truth.
	truth := func(r *result) (low, high float64) {
		y, settled := s.of(r), s.of(r)
		if r.previous != nil && !math.IsNaN(r.previous[s.index]) {
			settled += lag / (1 - lag) * (y - r.previous[s.index])
		}
		return min(y, settled), max(y, settled)
	}
	aLow, aHigh := truth(a)
	bLow, bHigh := truth(b)
	gap := max(aLow-bHigh, bLow-aHigh)
	// The steepest slopes are left out, since a change of the machine would itself pass for them.
	const usualSlopes = 0.85
	if slope := h.slopeAbove(usualSlopes, s, noise); slope > 0 {
		gap -= backlash * slope
	}
	return max(gap, 0)
}

// Two contexts within the share sameContext of all that it has covered explain no difference.
const sameContext = 0.05

// contextDiffers reports whether two results' contexts lie apart by a share of all that the context has covered.
func (h *history) contextDiffers(a, b *result, share float64) bool {
	for k := range a.Context {
		low, high := math.Inf(1), math.Inf(-1)
		for _, r := range h.recent {
			if c := r.Context[k]; !math.IsNaN(c) {
				low, high = min(low, c), max(high, c)
			}
		}
		if math.Abs(a.Context[k]-b.Context[k]) > share*(high-low) {
			return true
		}
	}
	return false
}

// newContext reports whether the context has jumped since the last result. What was expected, and what a
// repeat would show, then belong to another context.
func (h *history) newContext(r *result) bool {
	const jumpShare = 0.25
	return len(h.recent) > 0 && h.contextDiffers(r, h.recent[len(h.recent)-1], jumpShare)
}
