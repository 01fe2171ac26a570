package sessions

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/record"
)

// noisyAt adds errors, in turn, to the readings at the setting x.
func noisyAt(g *rig, x float64, errors ...float64) {
	g.onMeasure = func(_ context.Context, _ int, r *objectives.Result) {
		if r.Readings["loss"] == x && len(errors) > 0 {
			r.Readings["y"], errors = x+errors[0], errors[1:]
		}
	}
}

func (g *rig) recorded() *record.Record {
	g.Helper()
	r, err := record.Load(g.Journal)
	if err != nil {
		g.Fatal(err)
	}
	return r
}

func TestRunEndsWithFreshPairs(t *testing.T) {
	g := newRig(t, plainProblem+"confirm: 3", 9, 6, 4, 8)
	noisyAt(g, 6, 9, -1, 0, 1)
	s := g.start().end("")
	if sent := g.sent; len(sent) != 9 || !slices.Equal(sent[:3], []float64{2, 6, 4}) || sent[3]+sent[4] != 8 || sent[5]+sent[6] != 8 || sent[8] != 6 {
		t.Errorf("the machine was sent %v", sent)
	}
	if s.Best.X[0] != 6 || s.Best.Objective != 6 || !s.AtBest {
		t.Errorf("the best is %+v, which should be free of its lucky first reading", s.Best)
	}
	// The differences are 3, 4 and 5, and Student's 97.5% point for 2 degrees of freedom is 4.303.
	r := g.recorded()
	if gain, low, high, count := r.PairedGain(r.Task.Objective); gain != 4 || count != 3 || math.Abs(high-low-2*4.303/math.Sqrt(3)) > 1e-3 {
		t.Errorf("%d pairs give %v, from %v to %v", count, gain, low, high)
	}
}

func TestOrderOfPairsIsRandomAndCancelsDrift(t *testing.T) {
	var pairs record.Pairs
	seen := map[[16]bool]bool{}
	for seed := range uint64(20) {
		order, lead := pairs.NextOrder(seed, 8), 0
		for pair := range slices.Chunk(order, 2) {
			if pair[0] == pair[1] {
				t.Fatalf("%v has a pair at one setting", order)
			}
			if pair[0] {
				lead++
			}
		}
		if seen[[16]bool(order)] = true; lead != 4 || !order[15] {
			t.Errorf("the order is %v", order)
		}
	}
	if len(seen) < 10 {
		t.Errorf("20 seeds give %d orders", len(seen))
	}
}

func TestStartThatProvesBetterIsTheBest(t *testing.T) {
	g := newRig(t, plainProblem+"confirm: 2", 6, 1)
	noisyAt(g, 1, 9)
	if s := g.start().end(""); s.Best.X[0] != 2 {
		t.Errorf("the best is %+v", s.Best)
	}
}

func TestPairsFollowARuleOfStop(t *testing.T) {
	g := newRig(t, plainProblem+"confirm: 2\nstop: {reaches: 6}", 30, 6, 8)
	g.start().end("")
	g.wantSent(2, 6, 6, 2, 2, 6)
}

func TestPairsWalkWithinMaxStepAndTheBudget(t *testing.T) {
	g := newRig(t, walkProblem+limit+"confirm: 2", 14, 4, 6, 5, 5.5, 5.25, 5.75, 5.125, 5.375, 5.625, 5.875)
	s := g.start().end("")
	r := g.recorded()
	if _, _, _, count := r.PairedGain(r.Task.Objective); count != 2 || !s.AtBest || s.Best.X[0] != 6 {
		t.Errorf("%d pairs came of %v", count, g.sent)
	}
}

func TestCrossingCallsOffThePairs(t *testing.T) {
	g := newRig(t, plainProblem+limit+"confirm: 2", 7, 4, 6)
	g.onMeasure = func(_ context.Context, step int, r *objectives.Result) {
		if step == 4 {
			r.Readings["loss"] = 11
		}
	}
	g.start().end("")
	g.wantSent(2, 4, 6, 6, 6) // The crossing is checked where it stands, and the start is not visited.
	if pairs := g.recorded().Pairs; pairs.Stand() || !pairs.Refused {
		t.Errorf("the pairs are %+v", pairs)
	}
}

func TestPairsGoOnAfterAResume(t *testing.T) {
	g := newRig(t, plainProblem+"confirm: 2", 6, 6, 8)
	g.onMeasure = func(ctx context.Context, step int, r *objectives.Result) {
		if step == 4 && len(g.sent) == 4 {
			<-ctx.Done()
			r.Failure = "stopped"
		}
	}
	g.start().until("at the start again", func(s *Snapshot) bool { return s.Evaluations == 3 && s.State == Measuring })
	g.stop()
	g.resume(0).end("")
	g.wantSent(2, 6, 6, 2, 2, 2, 6)
	if s := g.resume(11).end(""); s.Best.X[0] != 8 || !slices.Equal(g.sent[7:], []float64{8, 8, 2, 2, 8}) {
		t.Errorf("more budget sent %v, and the best is %+v", g.sent[7:], s.Best)
	}
}

func TestParallelPairsWaitForTheLastResultOfTheSearch(t *testing.T) {
	g := newRig(t, plainProblem+"confirm: 3", 12, 3, 4, 5, 6, 7, 8, 9, 10)
	g.Config.Parallel = 3
	s := g.start().end("")
	r := g.recorded()
	if gain, _, _, count := r.PairedGain(r.Task.Objective); count != 3 || gain != 5 || s.Best.X[0] != 7 || len(g.sent) != 12 {
		t.Errorf("%d pairs give %v for %+v, of %v", count, gain, s.Best, g.sent)
	}
}

func TestOperatorAsksForPairs(t *testing.T) {
	g := newRig(t, plainProblem, 2, 6, 8)
	g.Attended = true
	g.start().reach(Finished, 2)
	g.client.Send(ConfirmBest{Pairs: 2, Extend: 3})
	g.logged("extend the budget by 4")
	g.client.Send(ConfirmBest{Pairs: 2, Extend: 9})
	if s := g.reach(Finished, 6); s.Budget != 6 {
		t.Errorf("the budget is %d", s.Budget)
	}
	g.wantSent(2, 6, 6, 2, 2, 6)

	g.client.Send(SetApproval{On: true})
	g.client.Send(ExtendBudget{By: 9})
	g.offered(8)
	g.client.Send(ConfirmBest{Pairs: 2})
	for _, x := range []float64{6, 2, 2, 6} {
		g.client.Send(Approve{ID: g.offered(x)})
	}
	if s := g.reach(Paused, 10); !strings.Contains(s.Reason, "the pairs are measured") || !slices.Equal(s.Present, engine.Point{6}) {
		t.Errorf("the run is %v", s)
	}
}
