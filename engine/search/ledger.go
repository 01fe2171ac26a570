package search

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// ledger knows which points have been measured, are under way, or were turned down.
type ledger struct {
	parallel bool
	visits   *model.Repeats
	// These count results: all, those since the last restart, the run's own, and its own at a point already measured.
	told, sinceRestart, own, repeats int
	// pending holds points proposed but not yet told, and rejected those turned down since the last result.
	pending, rejected [][]float64
}

func newLedger(task *engine.Task) ledger {
	return ledger{parallel: task.Parallel > 1, visits: model.NewRepeats(task)}
}

func (l *ledger) record(o *engine.Observation) {
	l.told, l.sinceRestart, l.rejected = l.told+1, l.sinceRestart+1, nil
	l.settle(o.Sent())
	if !l.parallel {
		l.pending = nil // nothing else is under way
	}
	if !o.Imported {
		l.own++
		if l.measured(o.Sent()) {
			l.repeats++
		}
	}
	l.visits.Tell(o)
}

// Await says that a point is under way. Ask does so for its own.
func (l *ledger) Await(x []float64) {
	// A question may stay unanswered for good.
	const mostPending = 256
	l.settle(x)
	l.pending = append(l.pending[max(len(l.pending)+1-mostPending, 0):], x)
}

// SetPending implements engine.Batcher.
func (l *ledger) SetPending(points [][]float64) { l.pending = slices.Clone(points) }

// Reject implements engine.Method.
func (l *ledger) Reject(x []float64) {
	l.settle(x)
	l.rejected = append(l.rejected, x)
}

func (l *ledger) settle(x []float64) {
	if i := engine.IndexOfPoint(l.pending, x); i >= 0 {
		l.pending = slices.Delete(l.pending, i, i+1)
	}
}

func (l *ledger) measured(x []float64) bool { return l.visits.Visits(x) > 0 }

// free reports whether x is neither pending nor rejected, and fresh whether it is unmeasured too.
func (l *ledger) free(x []float64) bool {
	return engine.IndexOfPoint(l.pending, x) < 0 && engine.IndexOfPoint(l.rejected, x) < 0
}

func (l *ledger) fresh(x []float64) bool { return l.free(x) && !l.measured(x) }

// apart reports whether x differs visibly from every point that is pending or rejected.
func (l *ledger) apart(x []float64) bool {
	// These are shares of a range. Nearer points of one batch would only repeat each other.
	const pendingGap, rejectedGap = 0.005, 0.01
	return !anyWithin(l.pending, x, pendingGap) && !anyWithin(l.rejected, x, rejectedGap)
}

// anyWithin reports whether some point differs from x by no more than a share of each range.
func anyWithin(points [][]float64, x []float64, share float64) bool {
	return slices.ContainsFunc(points, func(p []float64) bool { return floats.Distance(p, x, math.Inf(1)) <= share })
}
