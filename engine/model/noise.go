package model

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/vernier/vernier/engine"
)

// Repeats counts the measurements of each point, and tells from them whether readings are noisy.
// Exact and Noisy are both false until the user or a repeat says which holds.
type Repeats struct {
	declared float64
	space    engine.Space
	visits   map[uint64]visit
	// lattice holds the objective's differences between results that have the same discrete settings, of
	// which byChoices holds the latest. A count that only the discrete knobs change is not coarse.
	lattice   Lattice
	byChoices map[uint64]float64
	// agreed counts the run's repeats that gave the same objective. Coarse is true if the first of them
	// had so few digits that it may have agreed by chance.
	agreed int
	coarse bool
	// zeros is true if a repeat agreed at 0, as a counter without a signal does. That is not among agreed.
	zeros bool
	// These say that a repeat gave another objective, or another reading of a limit.
	differed, limitsDiffered bool
	// varies is true if one reading cannot stand for its point, whatever is declared: it has a context, a
	// deviation of its own, or a machine that is tracked.
	varies bool
	// pairs holds the first mostPairs repeats of the run's own settings.
	pairs []Pair
}

// visit is how often a point was measured, and the last result that worked there.
type visit struct {
	count int
	last  *engine.Observation
}

// coarseDigits is the most digits of a reading that may repeat by chance.
const coarseDigits = 4

const mostPairs = 100

// NewRepeats returns those of a task's objective. Its declared noise overrules them.
func NewRepeats(task *engine.Task) *Repeats {
	return &Repeats{declared: task.Noise, space: task.Space, visits: map[uint64]visit{}, byChoices: map[uint64]float64{}}
}

// Tell records a result, which must not change afterwards.
func (r *Repeats) Tell(o *engine.Observation) {
	r.varies = r.varies || o.Context != nil || Objective.Deviation(o) > 0
	sent, reached := fingerprint(o.Sent()), fingerprint(o.X)
	v := r.visits[sent]
	v.count++
	if !o.Failed() {
		if v.last != nil {
			r.compare(v.last, o)
		}
		v.last = o
		r.noteStep(o)
	}
	r.visits[sent] = v
	if _, known := r.visits[reached]; !known {
		r.visits[reached] = visit{count: 1}
	}
}

// noteStep adds a result to the lattice.
func (r *Repeats) noteStep(o *engine.Observation) {
	// A knob with more settings than this is as good as continuous.
	const mostChoices = 100
	var choices []float64
	for i := range min(len(r.space), len(o.X)) {
		if count := r.space[i].Count(); count > 0 && count <= mostChoices {
			choices = append(choices, o.X[i])
		}
	}
	key := fingerprint(choices)
	if before, seen := r.byChoices[key]; seen {
		r.lattice.Add(o.Y - before)
	}
	r.byChoices[key] = o.Y
}

// Rounding is the deviation that coarse steps add to the objective; 0 if it has none, or its noise is declared.
func (r *Repeats) Rounding() float64 {
	if !math.IsNaN(r.declared) {
		return 0
	}
	return r.lattice.Rounding()
}

func (r *Repeats) compare(earlier, o *engine.Observation) {
	agree := func(a, b float64) bool { return !(a < b || a > b) } // as a missing reading does
	r.limitsDiffered = r.limitsDiffered || !slices.EqualFunc(o.G, earlier.G, agree)
	switch {
	case o.Y != earlier.Y:
		r.differed = true
		if !o.Imported && !earlier.Imported && len(r.pairs) < mostPairs {
			r.pairs = append(r.pairs, NewPair(earlier.Y, o.Y))
		}
	case o.Imported: // a row may have been copied
	case o.Y == 0:
		r.zeros = true
	case r.agreed == 0:
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(o.Y, 'g', coarseDigits, 64), 64)
		r.agreed, r.coarse = 1, rounded == o.Y
	default:
		r.agreed++
	}
}

// Scatter is the objective's.
func (r *Repeats) Scatter() Scatter { return EstimateScatter(r.pairs, 0) }

// MayHaveFallen reports whether a result reads so far below the start that its noise may be less too, and
// another repeat of it would tell.
func (r *Repeats) MayHaveFallen(o *engine.Observation) bool {
	const mostVisits = 3
	if len(r.pairs) == 0 || len(r.pairs) == mostPairs || !math.IsNaN(r.declared) || r.varies || r.Visits(o.Sent()) >= mostVisits {
		return false
	}
	lowest := slices.MinFunc(r.pairs, func(a, b Pair) int { return cmp.Compare(a.Level, b.Level) })
	switch {
	case !(o.Y > 0) || levelRatio*o.Y >= r.pairs[0].Level:
		return false
	case lowest.Level < 2*lowest.Difference: // the noise has shown its floor
		return false
	case levelRatio*o.Y < lowest.Level:
		return true
	}
	s := r.Scatter()
	return s.Even() && levelRatio*lowest.Difference < s.SD
}

// Visits counts the measurements of x.
func (r *Repeats) Visits(x []float64) int { return r.visits[fingerprint(x)].count }

// Points is how many different points have been measured.
func (r *Repeats) Points() int { return len(r.visits) }

// Noisy reports whether the objective is known to be noisy, or too coarse for equal readings to prove it exact.
func (r *Repeats) Noisy() bool {
	return r.varies || r.declared > 0 || math.IsNaN(r.declared) && r.differed || r.Rounding() > 0
}

// Exact reports whether the objective is declared exact, or has repeated and never differed.
func (r *Repeats) Exact() bool { return !r.Noisy() && (r.declared == 0 || r.agreed > 0 || r.zeros) }

// OnlyZeros reports whether readings pass for exact only because they were 0, and a signal should be repeated.
func (r *Repeats) OnlyZeros() bool { return r.zeros && !r.Settled() }

// Settled reports whether another repeat is needless: one agreement of few digits may be chance.
func (r *Repeats) Settled() bool {
	return r.Noisy() || r.declared == 0 || r.agreed > 1 || r.agreed == 1 && !r.coarse
}

// LimitsDiffered reports whether a repeat gave another reading of some limit.
func (r *Repeats) LimitsDiffered() bool { return r.limitsDiffered }

// fingerprint is equal for points that differ only by rounding.
func fingerprint(x []float64) (hash uint64) {
	const cells, goldenRatio = 1 << 34, 0x9e3779b97f4a7c15
	for _, xi := range x {
		hash = (hash ^ uint64(int64(math.Round(xi*cells)))) * goldenRatio
		hash ^= hash >> 29
	}
	return hash
}
