package health

import (
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
)

// thinned tells a new check those results of a run that are kept, with the verdicts up to settled.
func (r *run) thinned(settled int, kept func(index int) bool) *run {
	again := &run{Check: newCheck(r.task.Safe)}
	again.task.Past = engine.Past{Settled: settled, Changed: ChangedAt(r.Warnings()), Suspects: r.Suspects()}
	for _, o := range r.results {
		if kept(o.Index) {
			again.Tell(o)
		}
	}
	return again
}

func TestSettledResultsKeepTheirVerdictsAcrossGaps(t *testing.T) {
	r := play(true, 150, func(index int, _ float64, signal, loss *float64) {
		*signal += map[int]float64{30: 150, 120: 150}[index]
		if index >= 50 && index < 70 {
			*signal, *loss = 0, 0
		}
	})
	again := r.thinned(110, func(index int) bool { return index <= 5 || index%10 == 0 || index > 80 })
	again.wantSuspects(t, 30, 50, 60, 120)
	if len(again.told()) != 5+5+69 || again.Rechecking() {
		t.Errorf("%d results were told, with the warnings %q", len(again.told()), again.Warnings())
	}
}

func TestAChangeIsRememberedThoughItsEvidenceIsGone(t *testing.T) {
	r := play(true, 100, func(index int, _ float64, signal, _ *float64) {
		if index >= 30 {
			*signal -= 20
		}
	})
	again := r.thinned(80, func(index int) bool { return index <= 5 || index >= 32 })
	if told := again.told(); told[0].Index != 32 || len(told) != len(r.told()) || again.ValidSince() != 32 || !slices.Equal(again.Warnings(), r.Warnings()) {
		t.Errorf("told %d results from %d, valid since %d, with the warnings %q", len(told), told[0].Index, again.ValidSince(), again.Warnings())
	}
}

func TestASettledPenaltyIsStillAFailureAndACrossingStillCounts(t *testing.T) {
	r := play(true, 40, func(index int, x float64, signal, loss *float64) {
		if x > 0.199 {
			*signal = -1e10
		}
		if index == 15 {
			*signal, *loss = 200, 90
		}
	})
	again := r.thinned(40, func(int) bool { return true })
	failures := func(r *run) (n int, worst float64) {
		for _, o := range r.told() {
			if worst = max(worst, o.G[0]); o.Failed() {
				n++
			}
		}
		return n, worst
	}
	want, _ := failures(r)
	if got, worst := failures(again); got < want-1 || want < 5 || worst != 80 { // the first penalty is known only by its repeat
		t.Errorf("%d failures, want %d; the worst excess is %g", got, want, worst)
	}
}
