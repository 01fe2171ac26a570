package global

import (
	"math"

	"github.com/vernier/vernier/engine"
)

// ledger is the results, and what their repeats say about noise.
type ledger struct {
	history  []*engine.Observation
	imported int
	// exact and noisy are both false until the user or a repeat says which holds.
	exact, noisy bool
	declared     bool
	seen         map[uint64]visit
}

// visit is how often a point was measured, and its last reading.
type visit struct {
	count int
	y     float64
}

func newLedger(noise float64) ledger {
	return ledger{exact: noise == 0, noisy: noise > 0, declared: !math.IsNaN(noise), seen: map[uint64]visit{}}
}

func (l *ledger) record(o engine.Observation) {
	l.history = append(l.history, &o)
	if o.Imported {
		l.imported++
	}
	key := fingerprint(o.Sent())
	before := l.seen[key]
	l.seen[key] = visit{before.count + 1, o.Y}
	if before.count > 0 && !l.declared && !o.Failed() && !math.IsNaN(before.y) {
		l.noisy = l.noisy || o.Y != before.y
		l.exact = !l.noisy
	}
}

func (l *ledger) visits(x []float64) int { return l.seen[fingerprint(x)].count }

// fingerprint is equal for points that differ only by rounding.
func fingerprint(x []float64) (hash uint64) {
	for _, xi := range x {
		hash = (hash ^ uint64(int64(math.Round(xi*(1<<34))))) * 0x9e3779b97f4a7c15
		hash ^= hash >> 29
	}
	return hash
}
