package sessions

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/record"
)

// from changes the results of a rig's machine from one of its measurements on.
func (g *rig) from(first int, change func(step int, r *objectives.Result)) *rig {
	g.onMeasure = func(_ context.Context, step int, r *objectives.Result) {
		if step >= first {
			change(step, r)
		}
	}
	return g
}

func hasWarning(s Summary, part string) bool {
	return slices.ContainsFunc(s.Warnings, func(w string) bool { return strings.Contains(w, part) })
}

func TestALastingLossHaltsTheRunAtItsBestPoint(t *testing.T) {
	g := newRig(t, plainProblem+limit+"noise: {loss: 0.1}", 30, 5, 6, 7, 3, 4)
	s := g.from(4, func(_ int, r *objectives.Result) { r.Readings["loss"] = 40 }).start().end("the machine has changed")
	g.wantSent(2, 5, 6, 7, 6, 6)
	if s.Violations != 3 || s.Best.X[0] == 6 || !hasWarning(s, "loss read 40") {
		t.Errorf("got %+v, with the best at %v", s, s.Best.X)
	}
	g.resume(0).end("the machine has changed")
	g.wantSent(2, 5, 6, 7, 6, 6, 6)
}

func TestOneReadingPastALimitAtAGoodSettingIsRepeatedAndNoHalt(t *testing.T) {
	g := newRig(t, plainProblem+limit+"noise: {loss: 0.1}", 30, 5, 12, 3)
	g.from(4, func(step int, r *objectives.Result) {
		if step == 4 {
			r.Readings["loss"] = 40
		}
	}).start().end("")
	g.wantSent(2, 5, 12, 5, 5, 3, 5)
}

func TestReadingsJustPastALimitMoveTheBestPointInwards(t *testing.T) {
	g := newRig(t, plainProblem+limit+"noise: {loss: 1}", 30, 8, 9.5, 12)
	s := g.from(4, func(_ int, r *objectives.Result) { r.Readings["loss"]++ }).start().end("")
	g.wantSent(2, 8, 9.5, 12, 9.5, 9.5, 8)
	if s.Best.X[0] != 8 || !s.AtBest {
		t.Errorf("the best is %+v", s.Best)
	}
}

func TestAMissingLimitReadingEndsARun(t *testing.T) {
	for problem, want := range map[string][]float64{"": {2, 3, 4, 3, 3, 3, 3}, "safe: false": {2, 3, 4, 5, 6, 7, 8}} {
		g := newRig(t, plainProblem+limit+problem, 200, 3, 4, 5, 6, 7, 8, 9)
		g.from(3, func(_ int, r *objectives.Result) { delete(r.Readings, "loss") }).start().end("no reading of loss came")
		g.wantSent(want...)
	}
}

func TestAPauseHoldsARetreat(t *testing.T) {
	g := attended(t, plainProblem+limit, 9, 5, 12, 3)
	paused := make(chan bool)
	g.from(3, func(int, *objectives.Result) { <-paused }).start().reach(Measuring, 2)
	g.client.Send(Pause{})
	g.logged("paused")
	close(paused)
	if s := g.until("offered the way back", func(s *Snapshot) bool { return s.State == Paused && s.Next != nil }); !strings.Contains(s.Reason, "loss read 12") {
		t.Errorf("paused because %q", s.Reason)
	}
	g.wantSent(2, 5, 12)
	g.client.Send(Continue{})
	g.reach(Paused, 4)
	g.wantSent(2, 5, 12, 5)
}

func TestAStepFitsFromWhereAFailedMoveMayHaveLeftTheMachine(t *testing.T) {
	g := newRig(t, walkProblem, 9, 4, 6, 3)
	g.from(2, func(step int, r *objectives.Result) {
		if step == 2 {
			*r = objectives.Result{Failure: "interlock"}
		}
	}).start().end("")
	g.wantSent(2, 4, 3) // 6 is 4 from the start, where the machine may still be
}

func TestAReportedSettingFarOutsideItsRangeIsNotBelieved(t *testing.T) {
	misreport := func(_ int, r *objectives.Result) { r.Reached = engine.Point{1000 * r.Readings["y"]} }
	if s := newRig(t, plainProblem, 2, 5).from(1, misreport).start().end(""); s.Best.X[0] != 5 || !s.Unconfirmed || !hasWarning(s, "put x at 5000") {
		t.Errorf("got %+v, with the best at %v", s, s.Best.X)
	}
	g := newRig(t, walkProblem, 9, 3)
	g.from(1, misreport).start().end("cannot tell where the knob is")
	g.wantSent(2)
}

func TestAnImportedBestIsCheckedAndDroppedIfItIsWrong(t *testing.T) {
	g := newRig(t, plainProblem+"noise: {y: 0}", 10, 3, 4, 5, 6, 8, 9).importing("x,y\n7,100\n1,1\n")
	s := g.start().end("")
	g.wantSent(2, 3, 4, 5, 6, 7, 8, 9)
	if s.Best.X[0] != 9 || !hasWarning(s, "the imported 100 at x=7 now reads 7") {
		t.Errorf("got %+v, with the best at %v", s, s.Best.X)
	}
}

func TestASummarySaysWhenTheLastReadingContradictsTheBest(t *testing.T) {
	for last, want := range map[float64]bool{5.9: false, 3: true} {
		g := newRig(t, plainProblem+limit+"noise: {y: 0.1}", 4, 6, 5)
		live := g.from(4, func(_ int, r *objectives.Result) { r.Readings["y"] = last }).start().end("")
		r, err := record.Load(g.Journal)
		if err != nil {
			t.Fatal(err)
		}
		recorded, _ := Summarise(t.Context(), r)
		for _, s := range []Summary{live, recorded} {
			if s.LastReading.Objective != last || s.Disagrees != want || hasWarning(s, "y last read 3 at the best settings, far from the estimate of 6") != want {
				t.Errorf("after a last reading of %v: %+v", last, s)
			}
		}
	}
}

func TestTypedRepeatsOutlastAStopAndHideNoCrossing(t *testing.T) {
	g := newRig(t, plainProblem+limit+"safe: false\nevaluator: {manual: true, repeats: 3}\n", 1)
	g.Evaluator = nil
	g.start()
	for i, loss := range []float64{1, 25, 1} {
		step := g.until("asked", func(s *Snapshot) bool { return s.State == AwaitingReadings && s.Next.Repeated == i }).Next
		g.client.Send(EnterReadings{ID: step.ID, Readings: map[string]float64{"y": float64(i), "loss": loss}})
		if i < 2 {
			g.stop()
			g.resume(0)
		}
	}
	if s := g.end(""); s.Violations != 1 || s.LastReading.Objective != 1 || s.LastReading.Readings["loss"] != 25 {
		t.Errorf("got %+v, with the reading %+v", s, s.LastReading)
	}
}

func TestAServedRunStaysPausedAndAnyRunOpensPausedOnAScreen(t *testing.T) {
	for _, c := range []struct{ pause, onScreen, want bool }{{false, false, false}, {true, false, true}, {false, true, true}} {
		g := attended(t, plainProblem, 2, 3, 4)
		g.Pace = 3600
		g.start().reach(Thinking, 1)
		if c.pause {
			g.client.Send(Pause{})
		}
		g.stop()
		g.adopt(Resume(ResumeConfig{Journal: g.Journal, Attended: true, OnScreen: c.onScreen, Evaluator: g, Amendments: Amendments{choose: g.plan}}))
		s := g.until("at rest", func(s *Snapshot) bool { return s.State == Finished || s.State == Paused && s.Next != nil })
		if (s.State == Paused) != c.want || (s.Evaluations == 1) != c.want {
			t.Errorf("%+v: %v", c, s)
		}
	}
}
