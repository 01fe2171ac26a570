package sessions

import (
	"context"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/record"
)

// do sends an edit and waits for its verdict, which must hold the part.
func (g *rig) do(command Command, refused bool, part string) *Snapshot {
	g.Helper()
	serial := g.until("a snapshot", func(*Snapshot) bool { return true }).Verdict.Serial
	g.client.Send(command)
	s := g.until("a verdict", func(s *Snapshot) bool { return s.Verdict.Serial > serial })
	if s.Verdict.Refused != refused || !strings.Contains(s.Verdict.Text, part) {
		g.Fatalf("%+v got %+v, want %q", command, s.Verdict, part)
	}
	return s
}

// ownStep waits until x awaits approval on the way to the operator's point, and returns its step's ID.
func (g *rig) ownStep(x float64) int {
	g.Helper()
	return g.until("offered the operator's step", func(s *Snapshot) bool {
		return s.State == AwaitingApproval && s.Next.Goal != nil && s.Next.X[0] == x
	}).Next.ID
}

func (g *rig) bestAt(x float64) *Snapshot {
	g.Helper()
	return g.until("a new best point", func(s *Snapshot) bool { return s.State != Thinking && s.Best != nil && s.Best.X[0] == x })
}

// reopen stops the run and resumes it, and checks that no line of the journal was rewritten.
func (g *rig) reopen() {
	g.Helper()
	before, _ := os.ReadFile(g.Journal)
	g.stop()
	g.resume(0)
	if after, _ := os.ReadFile(g.Journal); !strings.HasPrefix(string(after), string(before)) {
		g.Fatal("the journal was rewritten")
	}
}

func attended(t *testing.T, problem string, budget int, script ...float64) *rig {
	g := newRig(t, problem, budget, script...)
	g.Attended = true
	return g
}

func TestExcludingCorrectingAndUndoingMoveTheBest(t *testing.T) {
	g := attended(t, plainProblem, 3, 4, 6).start()
	before := g.reach(Finished, 3)
	g.do(Exclude{Index: 3, Why: "beam trip"}, false, "excluded measurement 3 (beam trip)")
	if m := g.bestAt(4).Measurements[2]; !m.Excluded || m.BestReading != 4 || !math.IsNaN(m.Objective) || before.Measurements[2].Excluded {
		t.Fatalf("got %+v", m)
	}
	g.do(Correct{Index: 1, Readings: map[string]float64{"y": 5}}, false, "y to 5")
	g.do(AddNote{Index: 1, Text: "typo"}, false, "typo")
	g.bestAt(2)

	g.reopen()
	if m := g.bestAt(2).Measurements[0]; m.Objective != 5 || m.Original.Readings["y"] != 2 || m.Notes[0] != "typo" {
		t.Fatalf("after a resume: %+v", m)
	}
	g.logged("excluded measurement 3")
	g.do(Undo{Index: 1}, false, "undid")
	g.bestAt(4)
	g.do(Undo{Index: 3}, false, "back in")
	g.bestAt(6)
	for _, bad := range []Command{Undo{Index: 3}, Exclude{Index: 4}, Exclude{}, Correct{Index: 1}, AddNote{Text: " "},
		Correct{Index: 1, Readings: map[string]float64{"z": 1}}, Correct{Index: 1, Readings: map[string]float64{"y": math.NaN()}}} {
		g.do(bad, true, "")
	}
	g.reopen()
	g.bestAt(6)
}

func TestARangeOfMeasurementsIsExcludedAndTakenBackAtOnce(t *testing.T) {
	g := attended(t, plainProblem, 3, 4, 6).start()
	g.reach(Finished, 3)
	g.do(ExcludeRange{From: 2, Through: 3, Why: "no beam"}, false, "2 to 3")
	g.reopen()
	g.bestAt(2)
	for _, bad := range []ExcludeRange{{}, {From: 3, Through: 2}, {From: 1, Through: 4}} {
		g.do(bad, true, "from 1 to 3")
	}
	g.do(ExcludeRange{From: 1, Through: 2, Undo: true}, false, "back in")
	g.bestAt(4)
}

func TestLosingACrossingOrLooseningALimitMustBeConfirmed(t *testing.T) {
	g := attended(t, plainProblem+limit, 9, 6, 12, 3).start() // 3 is never sent, and keeps the run from finishing
	g.reach(Paused, 4)
	g.do(Exclude{Index: 3}, true, "less cautious")
	g.do(ExcludeRange{From: 2, Through: 4}, true, "less cautious")
	g.do(Correct{Index: 3, Readings: map[string]float64{"loss": 11}}, true, "less cautious")
	g.do(Correct{Index: 3, Readings: map[string]float64{"loss": 13}}, false, "")
	if s := g.do(Confirmed{Exclude{Index: 3}}, false, "confirmed"); s.Violations != 0 {
		t.Fatalf("%d violations", s.Violations)
	}
	g.do(Undo{Index: 3}, false, "")
	g.do(Correct{Index: 2, Readings: map[string]float64{"loss": 1}}, true, "more room")

	bound := func(high float64) engine.Constraint {
		return engine.Constraint{Name: "loss", Low: math.Inf(-1), High: high}
	}
	g.do(SetLimit{Limit: bound(14)}, true, "must be confirmed")
	g.do(Confirmed{SetLimit{Limit: bound(math.Inf(1))}}, true, "not added or removed")
	g.do(Confirmed{SetLimit{Limit: bound(14)}}, false, "loosened the limit on loss from 10 to 14")
	g.bestAt(12)
	g.do(SetLimit{Limit: bound(5)}, false, "tightened")
	g.bestAt(2)
	g.do(SetApproval{On: true}, false, "turned approval on")
	g.reopen()
	if s := g.bestAt(2); s.Problem.Constraints[0].High != 5 || s.Violations != 1 || g.Definition.Problem.Constraints[0].High != 10 {
		t.Fatalf("limits %v and %d violations", s.Problem.Constraints, s.Violations)
	}
}

func TestEachUnsafeStepToAnOwnPointNeedsItsOwnConfirmation(t *testing.T) {
	g := attended(t, walkProblem+limit, 20, 3)
	g.unsafe, g.Approval = []float64{6, 7}, true
	g.start().client.Send(Approve{ID: g.offered(2)})
	g.offered(3)
	g.do(ProposePoint{X: engine.Point{17}}, true, "its range is 0 to 16")
	g.do(ProposePoint{X: engine.Point{7}}, false, "")
	first := g.ownStep(4)
	if step := g.latest.Next; step.Unsafe || !step.Goal.Unsafe || step.Goal.Margins[0].Expected != 3 {
		t.Fatalf("offered %+v towards %+v", step, step.Goal)
	}
	g.do(Confirmed{SetApproval{}}, false, "turned approval off") // which lets no point of the operator's through
	g.client.Send(Approve{ID: first})
	second := g.ownStep(6)
	g.do(ConfirmUnsafe{second}, true, "must follow the approval")
	g.client.Send(Approve{ID: second, RestOfLine: true})
	g.client.Send(SingleStep{})
	g.client.Send(Continue{})
	g.do(ConfirmUnsafe{first}, true, "very step")
	g.wantSent(2, 4)
	g.do(ConfirmUnsafe{second}, false, "not known to be safe")
	g.ownStep(7)
	g.do(ConfirmUnsafe{second}, true, "very step")
	g.wantSent(2, 4, 6)
	g.stop()
	if text, _ := os.ReadFile(g.Journal); strings.Count(string(text), `"kind":"confirm"`) != 1 {
		t.Fatalf("the journal is\n%s", text)
	}
}

func TestSlidingAndMeasuringAgainLeaveAPausedRunPaused(t *testing.T) {
	g := attended(t, plainProblem+limit, 20, 3, 5)
	g.Approval = true
	g.start().client.Send(Approve{ID: g.offered(2)})
	g.run.Attach()
	g.offered(3)
	g.until("a line", func(s *Snapshot) bool { return s.Line != nil })
	g.client.Send(Pause{})
	g.do(Slide{By: 1}, false, "")
	g.client.Send(Approve{ID: g.ownStep(6)})
	g.reach(Paused, 2)
	g.do(MeasureAgain{Index: 1}, false, "")
	g.client.Send(Reject{g.ownStep(2)})
	g.reach(Paused, 2)
	g.do(MeasureAgain{Index: 1}, false, "")
	g.client.Send(Approve{ID: g.ownStep(2)})
	g.reach(Paused, 3)
	g.wantSent(2, 6, 2)
}

// realRig runs the real methods on two knobs, where loss is x.
func realRig(t *testing.T, start, more string, budget int) *rig {
	g := attended(t, "variables: {x: {domain: [0, 16], start: "+start+", max_step: 2}, z: {domain: [0, 1], start: 0.3}}\nobjectives: {y: maximize}\n"+more, budget)
	g.choose = nil
	g.onMeasure = func(_ context.Context, step int, r *objectives.Result) {
		r.Readings["y"] += 0.05 * engine.Stream(1, step).NormFloat64()
	}
	return g.start()
}

func (g *rig) resumeReal(budget int) {
	g.Helper()
	g.stop()
	g.adopt(Resume(ResumeConfig{Journal: g.Journal, Amendments: Amendments{Budget: budget}, Attended: true, Evaluator: g}))
}

func TestAnOwnPointIsAWayOutOfAnUnsafeStart(t *testing.T) {
	g := realRig(t, "13", limit, 25)
	g.until("halted", func(s *Snapshot) bool { return s.State == Halted && strings.Contains(s.Reason, "start is not safe") })
	g.do(ProposePoint{X: engine.Point{9, 0.3}}, false, "")
	for _, x := range []float64{11, 9} {
		id := g.ownStep(x)
		g.client.Send(Approve{ID: id})
		g.do(ConfirmUnsafe{id}, false, "")
	}
	g.until("arrived", func(s *Snapshot) bool { return s.State == Paused && s.Own == nil })
	g.client.Send(Continue{})
	s := g.reach(Finished, 25)
	if s.Best == nil || s.Best.X[0] > 10 || !slices.ContainsFunc(s.Measurements, func(m record.Measurement) bool { return m.X[1] != 0.3 }) {
		t.Fatalf("the search did not take off: best %+v", s.Best)
	}
}

func TestRangesHoldEveryMethodAndSurviveAResume(t *testing.T) {
	g := realRig(t, "2", "", 12)
	g.reach(Finished, 12)
	g.do(Freeze{"z", 0.3}, false, "froze z at 0.3")
	g.do(SetRange{"x", 1, 3.3}, false, "1 to 3.3")
	for _, bad := range []Command{Freeze{"x", 2}, Freeze{"w", 1}, SetRange{"x", 3, 2}, SetRange{"x", 0, 17}, Release{"x"}, AimLine{"z"}, SetMethod{"magic"}} {
		g.do(bad, true, "")
	}
	total := 12
	for _, method := range []string{"linebo", "bo", "random", "nelder-mead", "soo"} {
		g.do(SetMethod{method}, false, method)
		total += 10
		g.resumeReal(total)
		s := g.reach(Finished, total)
		for i := 13; i < total; i++ {
			if x, last := s.Measurements[i].X, s.Measurements[i-1].X; x[1] != 0.3 && x[1] != last[1] && last[1] == 0.3 || x[0] > max(3.3, last[0]) || x[0] < min(1, last[0]) {
				t.Fatalf("%s went from %v to %v", method, last, x)
			}
		}
		if best := s.Best.X; s.Method != method || best[0] > 3.3 || math.Abs(best[1]-0.3) > 1e-12 {
			t.Fatalf("%s recommends %v", s.Method, best)
		}
	}
	g.do(SetApproval{On: true}, false, "turned approval on")
	g.client.Send(ExtendBudget{5})
	g.do(ProposePoint{X: engine.Point{2, 0.5}}, true, "z is frozen")
	g.do(Release{"z"}, false, "released z")
	g.do(ProposePoint{X: engine.Point{2, 0.5}}, false, "")
}

func TestASafeRunIsOfferedAFirstPointInANewRange(t *testing.T) {
	g := realRig(t, "2", limit, 3)
	g.reach(Finished, 3)
	g.do(SetApproval{On: true}, false, "turned approval on")
	g.client.Send(ExtendBudget{20})
	g.do(SetRange{"x", 3, 8}, false, "")
	g.ownStep(3)
	g.do(DropPoint{}, false, "")
	g.client.Send(GoToStart{})
	g.logged("cannot go back to the start: x is held to the range 3 to 8")
	g.wantSent(2, 2, 2)
}

func TestTheChosenKnobAndSettingsSurviveAResume(t *testing.T) {
	for _, more := range []string{limit, ""} {
		g := realRig(t, "2", more, 12)
		g.reach(Finished, 12)
		if more == "" {
			g.do(SetMethod{"hybrid"}, false, "hybrid")
		}
		g.do(SetSetting{Key: "oracle", Value: "random"}, false, "set oracle to random")
		g.do(AimLine{"z"}, false, "chose z")
		g.resumeReal(30)
		g.reach(Finished, 30)
		r, err := record.Load(g.Journal)
		if err != nil {
			t.Fatal(err)
		}
		lines := slices.DeleteFunc(slices.Clone(r.Trials[12:]), func(t record.Trial) bool { return t.Line == nil })
		if len(lines) == 0 || !slices.Equal(lines[0].Line.Direction, []float64{0, 1}) || r.Aim != nil {
			t.Fatalf("with %q, no line ran along z", more)
		}
		if more == limit {
			for key, value := range map[string]string{"safety_beta": "2", "lengthscale": "10", "noise": "0", "window": "10"} {
				g.do(SetSetting{Key: key, Value: value}, true, "must be confirmed")
			}
			g.do(SetSetting{Key: "safety_beta", Value: "4"}, false, "")
			g.do(SetMethod{"bo"}, true, "would ignore the safety limits")
			g.do(SetMethod{"safeopt"}, true, "must be confirmed")
			g.do(Confirmed{SetMethod{"safeopt"}}, false, "switched to safeopt, dropped the setting of oracle")
		}
	}
}

func TestAManualRunFollowsACorrectionWhileItAwaitsReadings(t *testing.T) {
	g := attended(t, plainProblem+"evaluator: {manual: true}\n", 5, 4, 6)
	g.Evaluator = nil
	g.start()
	for n, y := range []float64{2, 40} {
		g.client.Send(EnterReadings{ID: g.reach(AwaitingReadings, n).Next.ID, Readings: map[string]float64{"y": y}})
	}
	g.reach(AwaitingReadings, 2)
	g.do(Correct{Index: 2, Readings: map[string]float64{"y": 0.4}}, false, "")
	if s := g.bestAt(2); s.State != AwaitingReadings || s.Next.X[0] != 6 {
		t.Fatalf("the step was lost: %+v", s)
	}
}
