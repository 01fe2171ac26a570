package sessions

import (
	"context"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

func TestARunStartsAtTheStartAndKeepsToBoundsAndBudget(t *testing.T) {
	g := newRig(t, plainProblem, 3, 5, 99, 7).start()
	s := g.end("")
	g.wantSent(2, 5, 16)
	if s.Best.X[0] != 16 || s.Best.Objective != 16 || s.Evaluations != 3 || g.slices != 0 {
		t.Errorf("got %+v, best %+v, after %d slices", s, s.Best, g.slices)
	}
}

func TestALongMoveIsWalkedAndEveryStepIsTold(t *testing.T) {
	g := newRig(t, walkProblem, 20, 7, 4.5).start()
	s := g.end("")
	g.wantSent(2, 4, 6, 7, 5, 4.5)
	if told := g.method.told; !s.Exhausted || len(told) != 6 || told[2].Line != nil || told[3].Line != g.method.line {
		t.Errorf("told %+v", told)
	}
}

func TestFiveFailuresInARow(t *testing.T) {
	failing := func() *rig {
		g := newRig(t, plainProblem, 20, 3, 4, 5, 6, 7, 8, 9, 10, 11)
		g.onMeasure = func(_ context.Context, step int, r *objectives.Result) {
			if step != 2 && step < 8 {
				r.Readings["y"] = math.NaN()
			}
		}
		return g
	}
	if s := failing().start().end("5 measurements in a row failed"); s.Evaluations != 7 || s.Failed != 6 {
		t.Errorf("headless: %+v", s)
	}
	g := failing()
	g.Attended = true
	if s := g.start().reach(Halted, 7); !strings.Contains(s.Reason, "no reading of y") {
		t.Errorf("paused because %q", s.Reason)
	}
	g.client.Send(Continue{})
	g.reach(Finished, 10)
	g.stop()
}

func TestPauseSingleStepAndExtension(t *testing.T) {
	g := newRig(t, plainProblem, 3, 3, 4, 5, 6)
	g.Attended, g.Pace = true, 3600
	g.start().reach(Thinking, 1)
	g.client.Send(Pause{})
	g.client.Send(SetPace{0})
	g.until("showing the next point", func(s *Snapshot) bool { return s.State == Paused && s.Pace == 0 && s.Next != nil })
	g.wantSent(2)
	g.client.Send(SingleStep{})
	g.reach(Paused, 2)
	g.client.Send(Continue{})
	g.reach(Finished, 3)
	g.client.Send(GoToStart{})
	g.logged("the budget is spent")
	g.client.Send(ExtendBudget{2})
	g.reach(Paused, 4)
	g.client.Send(GoToBest{})
	g.reach(Finished, 5)
	g.wantSent(2, 3, 4, 2, 4)
}

func TestNothingIsSentUnapproved(t *testing.T) {
	g := newRig(t, plainProblem+limit, 20, 3, 4, 5, 6, 12, 13)
	g.Attended, g.Approval = true, true
	first := g.start().offered(2)
	g.wantSent()
	g.client.Send(Approve{ID: first})
	id := g.offered(3)
	if m := g.latest.Next.Margins[0]; m.Expected != 7 || m.Pessimistic != 6 || g.latest.Next.Expected.Mean != 3 {
		t.Errorf("offered %+v", g.latest.Next)
	}
	g.client.Send(Approve{ID: first})
	g.client.Send(Approve{ID: id + 1})
	g.client.Send(SingleStep{})
	g.client.Send(Reject{id})
	g.client.Send(Approve{ID: g.offered(4), RestOfLine: true})
	id = g.offered(12)
	g.wantSent(2, 4, 5, 6)
	g.client.Send(Approve{ID: id, RestOfLine: true})
	id = g.offered(6)
	g.wantSent(2, 4, 5, 6, 12)
	g.client.Send(Approve{ID: id})
	g.reach(Paused, 6)
	g.client.Send(GoToStart{})
	g.offered(2)
	g.stop()
	g.wantSent(2, 4, 5, 6, 12, 6)
}

func TestStopEndsAHungMeasurementAndALongFit(t *testing.T) {
	g := newRig(t, plainProblem, 9, 3)
	g.onMeasure = func(ctx context.Context, _ int, r *objectives.Result) {
		<-ctx.Done()
		r.Failure = "stopped"
	}
	g.start().reach(Measuring, 0)
	if s := g.stop(); s.Evaluations != 0 || !s.Unanswered || s.Present[0] != 2 {
		t.Errorf("got %+v", s)
	}

	g = newRig(t, plainProblem, 9, 3)
	asked := make(chan bool)
	g.onAsk = func(context.Context) error {
		asked <- true
		<-t.Context().Done()
		return nil
	}
	g.start()
	<-asked
	if s := g.stop(); s.Evaluations != 1 || s.Best == nil {
		t.Errorf("got %+v", s)
	}
}

func TestAResultThatBeatsTheStopIsKept(t *testing.T) {
	g := newRig(t, plainProblem, 9, 3)
	g.onMeasure = func(ctx context.Context, _ int, _ *objectives.Result) { <-ctx.Done() }
	g.start().reach(Measuring, 0)
	if s := g.stop(); s.Evaluations != 1 || s.Unanswered {
		t.Errorf("got %+v", s)
	}
}

func TestAPanicIsAnErrorAndTheJournalResumes(t *testing.T) {
	g := newRig(t, plainProblem, 3, 3, 4)
	g.onAsk = func(context.Context) error { panic("in the fit") }
	g.start().end("in the fit (at sessions/run_test.go:")
	g.onAsk, g.onMeasure = nil, func(context.Context, int, *objectives.Result) { panic("in the driver") }
	g.resume(0).end("in the driver")
	g.onMeasure = nil
	g.resume(0).end("")
	g.wantSent(2, 3, 3, 4)
}

func TestNothingIsSentOnceTheJournalFails(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file cannot be deleted")
	}
	g := newRig(t, plainProblem, 9, 3, 4)
	g.onAsk = func(context.Context) error { return os.Remove(g.Journal) }
	g.start().end("cannot write the journal")
	g.wantSent(2)
}

func TestManualReadingsAnswerOnlyTheirStep(t *testing.T) {
	g := newRig(t, plainProblem+"evaluator: {manual: true}", 2, 3)
	g.Evaluator = nil
	id := g.start().reach(AwaitingReadings, 0).Next.ID
	g.client.Send(EnterReadings{ID: id, Readings: map[string]float64{"y": 1.5}})
	g.client.Send(EnterReadings{ID: id, Readings: map[string]float64{"y": 99}})
	g.client.Send(EnterReadings{ID: g.reach(AwaitingReadings, 1).Next.ID, Failure: "no beam"})
	if s := g.end(""); s.Best.Objective != 1.5 || s.Failed != 1 {
		t.Errorf("got %+v, best %+v", s, s.Best)
	}
}

func TestSlicesAreInTheUsersUnitsAndASilentClientDelaysNothing(t *testing.T) {
	g := newRig(t, plainProblem+limit, 9, 3, 4)
	g.Attended, g.Approval = true, true
	silent := g.start().run.Attach()
	defer silent.Close()
	g.client.Send(Approve{ID: g.offered(2)})
	s := g.until("drawn", func(s *Snapshot) bool { return s.Line != nil })
	y, loss := s.Slices[0], s.Slices[1]
	if !slices.Equal(s.Line.Along, []float64{2, 6}) || y.Mean[1] != 6 || y.Lower[1] != 4 || loss.Upper[1] != 8 || loss.High != 10 {
		t.Errorf("line %+v, slices %+v", s.Line, s.Slices)
	}
	g.stop()
	if last := <-silent.Snapshots(); last.State != Stopped {
		t.Errorf("the silent client was left with state %d", last.State)
	}
}

func BenchmarkStep(b *testing.B) {
	def := &objectives.Definition{Problem: engine.Problem{Space: engine.Space{{Name: "x", High: 16}}, Objective: engine.Objective{Name: "y"}}}
	run, err := Start(Config{Definition: def, Budget: b.N, Evaluator: &rig{}, choose: idle{}.plan})
	if err != nil {
		b.Fatal(err)
	}
	run.Wait()
}
