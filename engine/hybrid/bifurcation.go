package hybrid

import (
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// bifurcation finds the few knobs that matter among many by sequential bifurcation (Bettonvil and Kleijnen,
// 1997). It walks from one point to another, a knob at a time: a stretch of knobs matters only if
// the readings at its two ends differ, so one measurement splits a stretch in two. It gives up if the
// readings have more than a trace of noise, or as soon as too many knobs seem to matter.
type bifurcation struct {
	task engine.Task
	// knobs are the free ones, in order: related knobs tend to be listed together. Those that rules and conditions
	// tie together are always searched. They move last and at once, and the first of them stands for all.
	knobs, tied []int
	from, to    []float64
	// within is the box that the moves must fit.
	within engine.Box
	// readings holds the objective and the limits by the number of knobs moved.
	readings map[int][]float64
	// jitter holds each reading's noise: as declared, or the difference between two readings at from.
	jitter []float64
	// open holds the stretches that matter and are still to be split, widest first.
	open  []stretch
	found []int
	// faint is true if a stretch was dropped although it had some effect.
	faint, abandoned bool
}

type stretch struct{ first, end int }

const (
	fewestToBifurcate = 16
	// An effect below this share of the largest one seen is put off until the end.
	faintShare = 1e-4
	// So is one below this many times the jitter. Noise that hides hiddenShare of the whole effect is too much.
	noiseMargin, hiddenShare = 6, 0.01
	// The bifurcation may take budgetShare of the budget, and pays only if at most activeShare of the knobs matter.
	budgetShare, activeShare = 0.4, 0.25
	// If the first denseStretches all matter, most knobs are likely to, unless a stretch is still longer
	// than denseLength.
	denseStretches, denseLength = 8, 20
	// Each knob moves by leastMove of its range, and up to extraMove more.
	leastMove, extraMove = 0.1, 0.2
)

func newBifurcation(task engine.Task) *bifurcation {
	s := &bifurcation{task: task, within: task.Box, tied: task.Domain().Tied(), readings: map[int][]float64{}}
	s.knobs = slices.DeleteFunc(task.Box.Free(), func(i int) bool { return slices.Contains(s.tied, i) })
	s.knobs = append(s.knobs, s.tied[:min(len(s.tied), 1)]...)
	s.jitter = []float64{task.Noise}
	for _, limit := range task.Limits {
		s.jitter = append(s.jitter, limit.Noise)
	}
	s.abandoned = s.unsuited() != ""
	return s
}

// unsuited says why the task allows no bifurcation, if it does not.
func (s *bifurcation) unsuited() string {
	switch {
	case len(s.knobs) < fewestToBifurcate:
		return fmt.Sprintf("it pays only from %d knobs that move independently", fewestToBifurcate)
	case !s.affordable(2):
		return "the budget is too small"
	}
	return ""
}

// affordable reports whether finding that many knobs would leave most of the budget for tuning them.
func (s *bifurcation) affordable(count int) bool {
	knobs := float64(len(s.knobs))
	return float64(count)*math.Log2(knobs/float64(count)) <= budgetShare*float64(s.task.Budget) && float64(count) <= activeShare*knobs
}

func (s *bifurcation) abandon() { s.abandoned = s.abandoned || s.active() == nil }

// active lists the knobs that matter, or nil if the bifurcation has not singled any out.
func (s *bifurcation) active() []int {
	if s.abandoned || len(s.open) > 0 {
		return nil
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.found, s.tied))))
}

// point has the first moved knobs at their far settings.
func (s *bifurcation) point(moved int) []float64 {
	if moved == len(s.knobs) {
		return s.to
	}
	x := slices.Clone(s.from)
	for _, i := range s.knobs[:moved] {
		x[i] = s.to[i]
	}
	return x
}

// wanted is the number of knobs moved in the next test, or 0 if there is none.
func (s *bifurcation) wanted() int {
	switch {
	case s.abandoned || s.from == nil:
		return 0
	case len(s.readings) == 1:
		return len(s.knobs)
	case len(s.open) > 0:
		return (s.open[0].first + s.open[0].end) / 2
	}
	return 0
}

func (s *bifurcation) next() engine.Proposal {
	if moved := s.wanted(); moved > 0 {
		return engine.Proposal{X: s.point(moved), Why: "find out which knobs matter"}
	}
	return engine.Proposal{}
}

func (s *bifurcation) tell(o engine.Observation) {
	readings := append([]float64{o.Y}, o.G...)
	complete := !slices.ContainsFunc(readings, math.IsNaN)
	switch moved := s.wanted(); {
	case s.abandoned || o.Imported:
	case s.from == nil && complete && s.task.Open(&o):
		s.begin(o.Sent(), readings)
	case s.from != nil && complete && engine.SamePoint(o.Sent(), s.from):
		for k, reading := range readings {
			if difference := math.Abs(reading - s.readings[0][k]); !(difference <= s.jitter[k]) {
				s.jitter[k] = difference
			}
		}
	case moved == 0 || !engine.SamePoint(o.Sent(), s.point(moved)):
	case !complete:
		s.abandoned = true
	case moved == len(s.knobs):
		s.readings[moved] = readings
		s.keep(stretch{0, moved})
		for k, jitter := range s.jitter {
			s.abandoned = s.abandoned || noiseMargin*jitter > hiddenShare*math.Abs(readings[k]-s.readings[0][k])
		}
	default:
		whole := s.open[0]
		s.readings[moved], s.open = readings, s.open[1:]
		s.keep(stretch{whole.first, moved}, stretch{moved, whole.end})
	}
}

// begin picks the far point: every knob moved by a fair part of its range, and each by a different
// part, so that effects do not cancel.
func (s *bifurcation) begin(from, readings []float64) {
	s.from, s.to, s.readings[0] = s.task.Snap(slices.Clone(from)), slices.Clone(from), readings
	random := engine.Stream(s.task.Seed, -2)
	for _, i := range s.task.Box.Free() {
		v, low, high := &s.task.Space[i], s.task.Box.Low[i], s.task.Box.High[i]
		move := (leastMove + extraMove*random.Float64()) * min(high-low, (s.within.High[i]-s.within.Low[i])/2/(leastMove+extraMove))
		if v.Count() > 0 {
			move = max(move, 1/float64(v.Count()))
		}
		if up := random.IntN(2) == 0; up && from[i]+move > high || !up && from[i]-move >= low {
			move = -move
		}
		s.to[i] += move
	}
	s.task.Snap(s.to)
}

// keep files the stretches that matter.
func (s *bifurcation) keep(stretches ...stretch) {
	for _, st := range stretches {
		switch effect := s.effect(st); {
		case effect <= faintShare:
			s.faint = s.faint || effect > 0
		case st.end-st.first == 1:
			s.found = append(s.found, s.knobs[st.first])
		default:
			s.open = append(s.open, st)
		}
	}
	count := len(s.open) + len(s.found)
	dense := count >= denseStretches && count == len(s.readings)-1 && len(s.knobs) < denseLength*count
	s.abandoned = count == 0 || dense || !s.affordable(count)
}

// effect is a stretch's largest change of a reading, as a share of that reading's spread so far.
func (s *bifurcation) effect(st stretch) (largest float64) {
	for k, before := range s.readings[st.first] {
		low, high := before, before
		for _, readings := range s.readings {
			low, high = min(low, readings[k]), max(high, readings[k])
		}
		change := math.Abs(s.readings[st.end][k] - before)
		switch {
		case change == 0:
		case change <= noiseMargin*s.jitter[k]:
			largest = max(largest, faintShare)
		default:
			largest = max(largest, change/(high-low))
		}
	}
	return largest
}
