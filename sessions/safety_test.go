package sessions

import (
	"context"
	"os"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

func TestAPointOrAWalkNotKnownToBeSafeIsRefused(t *testing.T) {
	g := newRig(t, walkProblem+limit, 20, 3, 7, 3.5)
	g.unsafe = []float64{3, 4}
	g.start().end("")
	g.wantSent(2, 3.5)
}

func TestAWalkGoesByTheOriginWhenTheStraightWayIsClosed(t *testing.T) {
	g := newRig(t, walkProblem+limit, 20, 0.5, 3)
	g.unsafe = []float64{2.5}
	g.start().end("")
	g.wantSent(2, 0.5, 2, 3)
}

func TestEndlessUnsafeProposalsEndTheRun(t *testing.T) {
	g := newRig(t, plainProblem+limit, 20)
	for k := range 100 {
		g.script = append(g.script, 4+float64(k)/16)
	}
	g.unsafe = g.script
	g.start().end("the guard refused 50 proposals")
	g.wantSent(2, 2, 2, 2, 2)
}

func TestACrossedLimitSendsTheMachineBack(t *testing.T) {
	g := newRig(t, plainProblem+limit, 6, 5, 12, 3, 4)
	if s := g.start().end(""); s.Violations != 1 || !s.AtBest {
		t.Errorf("headless: %+v", s)
	}
	g.wantSent(2, 5, 12, 5, 3, 5)

	g = newRig(t, plainProblem+limit, 9, 5, 12, 3)
	g.Attended = true
	if s := g.start().reach(Paused, 4); !strings.Contains(s.Reason, "loss read 12, above its limit of 10") {
		t.Errorf("paused because %q", s.Reason)
	}
	g.wantSent(2, 5, 12, 5)
}

func TestARetreatSettlesForAMeasuredPointIfTheBestIsOutOfReach(t *testing.T) {
	// The last point is never sent. Without it the run would pass through the pause and finish.
	g := newRig(t, plainProblem+limit, 9, 5, 12, 3)
	g.Attended, g.favourite, g.unsafe = true, 6, []float64{6}
	g.start().reach(Paused, 4)
	g.wantSent(2, 5, 12, 5)
}

func TestAMissingSafetyReadingIsNotTakenAsSafe(t *testing.T) {
	g := newRig(t, plainProblem+limit, 9, 5, 6)
	g.Attended = true
	g.onMeasure = func(_ context.Context, step int, r *objectives.Result) {
		if step == 2 {
			delete(r.Readings, "loss")
		}
	}
	if s := g.start().reach(Paused, 3); !strings.Contains(s.Reason, "no reading of loss") || s.Violations != 0 {
		t.Errorf("paused because %q, with %d violations", s.Reason, s.Violations)
	}
	g.wantSent(2, 5, 2)
}

func TestARunKeepsEnoughBudgetToWalkToItsBest(t *testing.T) {
	for budget := 1; budget < 14; budget++ {
		g := newRig(t, walkProblem+limit, budget, 8, 0, 7, 1)
		if s := g.start().end(""); s.Evaluations != budget || !s.AtBest {
			t.Errorf("budget %d: sent %v, best %v", budget, g.sent, s.Best.X)
		}
	}
}

func TestAnUnsafeStartIsExplained(t *testing.T) {
	const explained = "the start is not safe: loss read 12.5, above its limit of 10 (mean of 2 readings)"
	for _, attended := range []bool{false, true} {
		g := newRig(t, plainProblem+limit, 9)
		g.Attended = attended
		g.onMeasure = func(_ context.Context, _ int, r *objectives.Result) { r.Readings["loss"] = 12.5 }
		g.onAsk = func(context.Context) error { return &engine.UnsafeStartError{Excess: 2.5, Readings: 2} }
		if g.start(); attended {
			g.until("explained", func(s *Snapshot) bool { return s.State == Halted && strings.Contains(s.Reason, explained) })
			g.client.Send(Stop{})
		}
		g.end(explained)
		g.wantSent(2)
	}
}

func TestARunThatCannotBeHonouredIsRefusedBeforeAnyFile(t *testing.T) {
	for want, change := range map[string]func(*rig){
		"or set `safe: false`": func(g *rig) { g.Definition.Problem.Start = nil },
		"has no evaluator":     func(g *rig) { g.Evaluator = nil },
		"needs an operator":    func(g *rig) { g.Approval = true },
		"the budget cannot be": func(g *rig) { g.Budget = -1 },
	} {
		g := newRig(t, plainProblem+limit, 9)
		change(g)
		if _, err := Start(g.Config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if _, err := os.Stat(g.Journal); err == nil {
			t.Errorf("%s: a journal was left", want)
		}
	}
}
