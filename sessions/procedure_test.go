package sessions

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/record"
)

const midProblem = "variables: {x: {domain: [0, 16], start: 6, max_step: 4}}\nobjectives: {y: maximize}\n"

func TestAScanSweepsUpThenDownWithinMaxStepAndGoesBack(t *testing.T) {
	g := newRig(t, midProblem, 50, 1)
	g.First = []Command{Scan{Knob: "x", Points: 5}}
	summary := g.start().end("")
	g.wantSent(6, 6, 6, 8, 12, 16, 12, 8, 4, 0, 4, 6)
	if p := summary.Profile; len(p.Points) != 6 || p.Best.Setting != 16 || len(g.method.told) != 12 {
		t.Errorf("the profile is %+v, and the method was told %d results", p, len(g.method.told))
	}
	loaded, err := record.Load(g.Journal)
	if err != nil || loaded.Outcome != summary.Outcome || len(loaded.Scan.Profile(loaded.Problem, loaded.Measurements).Points) != 6 {
		t.Errorf("the journal has the scan %+v: %v", loaded.Scan, err)
	}
}

func TestAScanKeepsTheBudgetToGoBack(t *testing.T) {
	g := newRig(t, midProblem, 7)
	g.First = []Command{Scan{Knob: "x", Points: 5}}
	summary := g.start().end("")
	g.wantSent(6, 6, 6, 8, 12, 8, 6)
	if !strings.Contains(summary.Outcome, "all that the budget allowed") {
		t.Error(summary.Outcome)
	}
}

func TestASafeScanClosesInOnWhatIsNotKnownToBeSafe(t *testing.T) {
	g := newRig(t, midProblem+limit, 50)
	g.unsafe = []float64{12, 10, 11, 9.5, 10.5, 9.75}
	g.First = []Command{Scan{Knob: "x", Points: 5, ToBest: true}}
	summary := g.start().end("")
	if p := summary.Profile; slices.Max(g.sent) != 9 || p.SafeLow != 0 || p.SafeHigh != 9 || summary.Present[0] != 9 || summary.Violations != 0 {
		t.Errorf("sent %v, with the profile %+v", g.sent, p)
	}
}

func TestAScanThatCrossesALimitRetreatsAndGivesUpThatSide(t *testing.T) {
	g := newRig(t, midProblem+limit, 50)
	g.Attended = true
	g.First = []Command{Scan{Knob: "x", Points: 5}}
	g.start().reach(Paused, 6)
	g.wantSent(6, 6, 6, 8, 12, 8)
	g.client.Send(Continue{})
	s := g.until("the scan's end", func(s *Snapshot) bool { return s.Outcome != "" })
	g.wantSent(6, 6, 6, 8, 12, 8, 4, 0, 4, 6)
	if p := s.Scan.Profile(s.Problem, s.Measurements); p.SafeHigh != 8 || p.Best.Setting != 8 {
		t.Errorf("the profile is %+v", p)
	}
	g.client.Send(EndScan{ToBest: true})
	if s := g.reach(Paused, 11); s.Present[0] != 8 {
		t.Errorf("the knob is at %v, and not at the scan's best", s.Present)
	}
}

func TestRejectingAStepTurnsAScanBack(t *testing.T) {
	g := newRig(t, midProblem+"noise: {y: 1}\n", 50)
	g.Attended, g.Approval, g.First = true, true, []Command{Scan{Knob: "x", Points: 5}}
	g.start()
	g.client.Send(Approve{ID: g.offered(6)})
	g.client.Send(Approve{ID: g.offered(8)})
	g.client.Send(Reject{ID: g.offered(12)})
	g.client.Send(Approve{ID: g.offered(6)})
	g.logged("and was then ended")
	g.wantSent(6, 8, 6)
}

func TestAScansErrorsPoolItsRepeats(t *testing.T) {
	g := newRig(t, midProblem, 50)
	g.First = []Command{Scan{Knob: "x", Points: 2, Ends: &[2]float64{6, 8}}}
	g.onMeasure = func(_ context.Context, step int, r *objectives.Result) {
		r.Readings["y"] = []float64{1, 2, 3, 9, 6}[step-1]
	}
	// Four readings at 6 have a mean of 3 and a variance of 14/3.
	curve, sd := g.start().end("").Profile.Curve("y"), math.Sqrt(14.0/3)
	if curve[0].Mean != 3 || math.Abs(curve[0].SD-sd/2) > 1e-12 || curve[1].Mean != 9 || math.Abs(curve[1].SD-sd) > 1e-12 {
		t.Errorf("the curve is %v", curve)
	}
}

// restore resumes a rig's finished run, to take the machine back.
func (g *rig) restore(to string) *rig {
	g.Helper()
	g.sent = nil
	return g.adopt(Resume(ResumeConfig{Journal: g.Journal, Amendments: Amendments{choose: g.plan}, Evaluator: g.Evaluator, First: []Command{Restore{to}}}))
}

func TestARestoreWalksWithinMaxStepAndCostsNoBudget(t *testing.T) {
	g := newRig(t, walkProblem, 4, 8)
	g.start().end("")
	summary := g.restore("start").end("")
	g.wantSent(6, 4, 2)
	if summary.Budget != 7 || summary.Evaluations != 7 {
		t.Errorf("%d of %d measurements are spent", summary.Evaluations, summary.Budget)
	}
	g.restore("3").end("")
	g.wantSent(4, 6)
}

func TestASafeRestoreGoesByTodaysReadingsAlone(t *testing.T) {
	// The old readings, and the model, say that the way from 8 to 2 is safe.
	for name, c := range map[string]struct {
		loss    func(x float64) float64
		err     string
		lowest  float64
		crossed int
	}{
		"as it was":       {loss: func(x float64) float64 { return x }, lowest: 2},
		"with a slope":    {loss: func(x float64) float64 { return 15 - x }, err: "the next step might cross it", lowest: 5},
		"with a wall":     {loss: func(x float64) float64 { return 10 * math.Exp(2*(5-x)) }, err: "the next step might cross it", lowest: 5},
		"with a cliff":    {loss: func(x float64) float64 { return 30 * max(math.Copysign(1, 5-x), 0) }, err: "crossed a limit", lowest: 5, crossed: 1},
		"past it already": {loss: func(float64) float64 { return 30 }, err: "Nothing vouches", lowest: 8, crossed: 3},
	} {
		t.Run(name, func(t *testing.T) {
			g := newRig(t, walkProblem+limit, 5, 8)
			g.start().end("")
			g.onMeasure = func(_ context.Context, _ int, r *objectives.Result) { r.Readings["loss"] = c.loss(r.Readings["y"]) }
			summary := g.restore("start").end(c.err)
			if at := summary.Present[0]; at < c.lowest || at > c.lowest+0.5 || summary.Violations != c.crossed {
				t.Errorf("it ended after %d crossings, and sent %v", summary.Violations, g.sent)
			}
		})
	}
}

func TestASafeRestoreStopsAtAMonitorThatHasLostItsNoise(t *testing.T) {
	for _, diesAt := range []float64{8, 5} {
		g, restoring := newRig(t, walkProblem+limit, 30), false
		g.onMeasure = func(_ context.Context, step int, r *objectives.Result) {
			if r.Readings["loss"] += 0.01 * math.Sin(float64(step)); restoring && r.Readings["y"] <= diesAt {
				r.Readings["loss"] = 0
			}
		}
		g.First = []Command{Scan{Knob: "x", Points: 2, Ends: &[2]float64{2, 8}, ToBest: true}}
		g.start().end("")
		restoring = true
		for range 2 {
			if at := g.restore("start").end("loss has read 0 6 times in a row").Present[0]; at < diesAt-0.8 {
				t.Errorf("with a monitor that died at %v, the knob went on to %v", diesAt, at)
			}
		}
	}
}
