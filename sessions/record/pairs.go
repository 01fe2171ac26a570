package record

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

const (
	// LeastPairs is the fewest that give an interval, and MostPairs is far more than any interval needs.
	LeastPairs = 2
	MostPairs  = 10_000
	// orderKey sets the order's random source apart from those of the methods.
	orderKey = 0x7061697273
)

// Pairs is a run's latest confirmation: fresh measurements of the best point and the start, in pairs of random
// order. The zero value is none.
type Pairs struct {
	Best, Start engine.Point
	// Last is true if the search ends with them, and Asked if the operator asked for them.
	Last, Asked bool
	// Refused is true once the guard or the operator has called them off. The run then begins no more by
	// itself, until its budget changes.
	Refused bool
	// order says of each measurement whether it is at Best. Round counts the confirmations so far.
	order []bool
	round int
	// atBest and atStart hold the Index of each result.
	atBest, atStart []int
	// over is true once they are called off, or the run has gone on beyond them.
	over bool
}

// NextOrder says, for each measurement of a new confirmation, whether it is at the best point. Half of the pairs begin
// there, which cancels a steady drift, and the last one ends there.
func (p *Pairs) NextOrder(seed uint64, pairs int) (order []bool) {
	for _, rank := range engine.Stream(seed^orderKey, p.round).Perm(pairs - 1) {
		order = append(order, rank%2 == 0, rank%2 != 0)
	}
	return append(order, false, true)
}

// Count is the number of pairs that were planned.
func (p *Pairs) Count() int { return len(p.order) / 2 }

// Stand reports whether the pairs are the run's latest word on its best point.
func (p *Pairs) Stand() bool { return p.Best != nil && !p.over }

// Open reports whether some are still to be measured.
func (p *Pairs) Open() bool { return p.Stand() && len(p.atBest)+len(p.atStart) < len(p.order) }

// Next returns the first setting that is neither measured nor under way, and the number of its pair; nil if there is none.
func (p *Pairs) Next(underWay []engine.Point) (x engine.Point, pair int) {
	covered := map[bool]int{true: len(p.atBest), false: len(p.atStart)}
	for _, x := range underWay {
		if best := slices.Equal(x, p.Best); best || slices.Equal(x, p.Start) {
			covered[best]++
		}
	}
	for i, best := range p.order {
		switch covered[best]--; {
		case covered[best] >= 0:
		case best:
			return p.Best, i/2 + 1
		default:
			return p.Start, i/2 + 1
		}
	}
	return nil, 0
}

// applyPairs begins a confirmation, or without a setting changes the number of pairs with which the run is to end.
func (r *Record) applyPairs(e journal.Entry) error {
	if e.X == nil && e.Pairs == 0 {
		r.Header.Confirm = 0
		return nil
	}
	if e.Pairs < LeastPairs || e.Pairs > MostPairs || e.X != nil && r.Start() == nil {
		return errors.New("a confirmation needs a start, and from 2 to 10000 pairs")
	}
	if e.X == nil {
		r.Header.Confirm, r.Pairs.Refused = e.Pairs, false
		return nil
	}
	x, err := parsePoint(r.Task.Space, e.X)
	if err == nil {
		r.Pairs = Pairs{
			Best: x, Start: r.Task.Space.Round(r.Start()), Last: e.Last, Asked: e.Who == journal.Operator,
			order: r.Pairs.NextOrder(r.Task.Seed, e.Pairs), round: r.Pairs.round + 1,
		}
	}
	return err
}

// followPairs takes note of any entry, before it is applied.
func (r *Record) followPairs(e journal.Entry) {
	p := &r.Pairs
	switch e.Kind {
	case journal.Result:
		if move := r.Pending[e.ID]; move != nil && p.Stand() {
			crossed := r.Task.Safe && Crossed(r.Task.Observe(move.X, e.Readings, false).G)
			p.addResult(move, r.Count()+1, crossed)
		}
	case journal.Budget:
		p.Last, p.Refused = false, false
	case journal.Freeze, journal.Range, journal.Limit, journal.Restart, journal.Pick, journal.Scan:
		p.over = true
	case journal.Restore:
		p.over = p.over || p.Open()
	case journal.Import:
		p.over = p.over || !p.Open()
	case journal.Action:
		if e.Action == "reject-"+string(Pair) {
			p.over, p.Refused = true, true
		}
	}
}

func (p *Pairs) addResult(move *Move, index int, unsafe bool) {
	switch {
	case !p.Open():
		p.over = move.Purpose == Search || move.Purpose == OwnPoint
	case move.Purpose != Pair:
	case unsafe:
		p.over, p.Refused = true, true
	case move.Walk:
	case slices.Equal(move.X, p.Best):
		p.atBest = append(slices.Clip(p.atBest), index)
	default:
		p.atStart = append(slices.Clip(p.atStart), index)
	}
}

// Fresh returns the measurements of the pairs at their best point, and those at the start.
func (r *Results) Fresh() (atBest, atStart []*Measurement) {
	for _, index := range r.Pairs.atBest {
		atBest = append(atBest, Find(r.Measurements, index))
	}
	for _, index := range r.Pairs.atStart {
		atStart = append(atStart, Find(r.Measurements, index))
	}
	return atBest, atStart
}

// PairedGain is what the pairs say of their best point's gain over the start, with its 95% interval by Student's t.
// Count is the number of pairs with two readings that are believed. With fewer than LeastPairs, the rest is NaN.
func (r *Results) PairedGain(objective engine.Objective) (gain, low, high float64, count int) {
	var gains []float64
	atBest, atStart := r.Fresh()
	for i := range min(len(atBest), len(atStart)) {
		if gain := objective.Orient(atStart[i].Objective - atBest[i].Objective); engine.Finite(gain) {
			gains = append(gains, gain)
		}
	}
	if count = len(gains); count < LeastPairs {
		return math.NaN(), math.NaN(), math.NaN(), count
	}
	gain, deviation := stat.MeanStdDev(gains, nil)
	margin := distuv.StudentsT{Sigma: stat.StdErr(deviation, float64(count)), Nu: float64(count - 1)}.Quantile(0.975)
	return gain, gain - margin, gain + margin, count
}

func describePairs(e journal.Entry) string {
	if e.X == nil {
		return fmt.Sprintf("asked for %d pairs at the end of the run", e.Pairs)
	}
	return fmt.Sprintf("began to compare the best point with the start, in %d fresh pairs", e.Pairs)
}
