package sessions

import (
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/vernier/vernier/objectives"
)

const readyIfBeam = "ready: {beam: [greater_than, 0.5]}\nevaluator: {retry: 1ms, give_up: 1h}\n"

// beam gives a rig's machine a beam, but where off says that it has none.
func (g *rig) beam(off func(step int, x float64) bool) *rig {
	return g.from(1, func(step int, r *objectives.Result) {
		r.Readings["beam"] = 1
		if off(step, r.Readings["y"]) {
			r.Readings["beam"], r.Readings["y"] = 0, 0
		}
	})
}

func TestAnOutageIsWaitedOutAtTheLastReadySettingAndCostsNothing(t *testing.T) {
	g := newRig(t, plainProblem+readyIfBeam, 5, 3, 4, 5)
	s := g.beam(func(step int, _ float64) bool { return step >= 3 && step <= 6 }).start().end("")
	g.wantSent(2, 3, 4, 3, 3, 3, 3, 4, 5)
	if s.Void != 4 || s.Evaluations != 5 || s.Failed != 0 || len(g.method.told) != 5 || len(s.Warnings) != 0 {
		t.Errorf("got %+v after telling %v", s, g.method.told)
	}
}

func TestAMachineThatWillNotGoBackIsAskedOnlyEveryRetry(t *testing.T) {
	stays := func(_ int, r *objectives.Result) {
		*r = objectives.Result{Wait: "gone", Upset: &objectives.Upset{Standing: []float64{4}}}
	}
	s := newRig(t, plainProblem+"evaluator: {retry: 50ms, give_up: 200ms}\n", 9, 3, 4).from(3, stays).start().end("gone")
	if s.Void > 7 || s.Failed != 0 || !slices.Equal(s.Standing, []float64{4}) {
		t.Errorf("got %+v", s)
	}
}

func TestASettingThatKeepsVoidingIsLearnedAsAFailure(t *testing.T) {
	g := newRig(t, plainProblem+readyIfBeam, 20, 3, 9, 4)
	s := g.beam(func(_ int, x float64) bool { return x == 9 }).start().end("")
	g.wantSent(2, 3, 9, 3, 9, 3, 9, 4)
	if o := g.method.told[4]; s.Void != 2 || s.Failed != 1 || !o.Failed() || o.X[0] != 9.0/16 {
		t.Errorf("got %+v after telling %v", s, g.method.told)
	}
}

func TestAVoidReadingPastALimitIsACrossingButForTheObjectivesOwn(t *testing.T) {
	g := newRig(t, plainProblem+"constraints: {loss: [less_than, 10], y: [greater_than, 1]}\n"+readyIfBeam, 20, 5, 12, 4)
	s := g.beam(func(step int, _ float64) bool { return step == 3 || step == 4 }).start().end("")
	g.wantSent(2, 5, 12, 5, 5, 4, 5)
	if o := g.method.told[2]; s.Void != 2 || s.Violations != 1 || o.G[0] != 2 || !math.IsNaN(o.G[1]) || !o.Failed() {
		t.Errorf("got %+v after telling %v", s, g.method.told)
	}
}

func TestAHeadlessRunGivesUpAndAnAttendedOneSaysWhatItWaitsFor(t *testing.T) {
	waits := func(_ int, r *objectives.Result) { *r = objectives.Result{Wait: "no beam"} }
	const impatient = plainProblem + "evaluator: {retry: 1ms, give_up: 10ms}\n"
	if s := newRig(t, impatient, 9, 3).from(2, waits).start().end("no beam: the machine has not been ready for 10ms"); s.Evaluations != 1 {
		t.Errorf("got %+v", s)
	}
	g := attended(t, impatient, 9, 3).from(2, waits).start()
	g.until("waited long", func(s *Snapshot) bool {
		return s.State == Waiting && s.Outage.Looked.Sub(s.Outage.Since) > 20*time.Millisecond
	})
	if s, err := g.run.Status(t.Context()); err != nil || s.State != Waiting || !strings.HasPrefix(s.Reason, "no beam: waiting for the machine since ") {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestOnlyTheWayBackNeedsApprovalInAnOutage(t *testing.T) {
	g := attended(t, plainProblem+readyIfBeam, 9, 3)
	g.Approval = true
	g.beam(func(step int, _ float64) bool { return step >= 2 && step <= 4 }).start()
	for _, x := range []float64{2, 3, 2} {
		g.client.Send(Approve{ID: g.offered(x)})
	}
	g.offered(3)
	g.wantSent(2, 3, 2, 2, 2)
}

func TestAnOutageAtTheLastStepStillParks(t *testing.T) {
	g := newRig(t, plainProblem+limit+readyIfBeam, 4, 6, 5)
	if s := g.beam(func(step int, _ float64) bool { return step == 4 }).start().end(""); !s.AtBest {
		t.Errorf("got %+v", s)
	}
	g.wantSent(2, 6, 5, 6, 6)
}

func TestAParallelRunWaitsOutAnOutage(t *testing.T) {
	g := newRig(t, plainProblem+readyIfBeam, 12)
	g.Method, g.Config.Parallel, g.choose = "sobol", 3, nil
	var calls atomic.Int64
	s := g.beam(func(int, float64) bool { return slices.Contains([]int64{5, 6, 7, 8, 9, 10}, calls.Add(1)) }).start().end("")
	if s.Evaluations != 12 || s.Void != 6 || s.Failed != 0 {
		t.Errorf("got %+v", s)
	}
}
