package sessions

import (
	"slices"
	"testing"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/record"
)

func plateRig(t *testing.T, problem string, budget int) *rig {
	g := newRig(t, problem, budget)
	g.Evaluator, g.Attended, g.choose, g.Method = nil, true, nil, "sobol"
	return g
}

// plateOf waits until a plate awaits the rows with these IDs.
func (g *rig) plateOf(ids ...int) *Plate {
	g.Helper()
	return g.until("a plate", func(s *Snapshot) bool {
		return s.State == AwaitingReadings && s.Plate != nil && slices.Equal(s.Plate.Open(), ids)
	}).Plate
}

// answering gives each row the reading y = loss = 1.
func answering(ids ...int) AnswerPlate {
	cmd := AnswerPlate{map[int]objectives.Result{}}
	for _, id := range ids {
		cmd.Results[id] = objectives.Result{Readings: map[string]float64{"y": 1, "loss": 1}}
	}
	return cmd
}

func (g *rig) comeBack(attended bool, evaluator objectives.Evaluator) {
	g.Helper()
	g.adopt(Resume(ResumeConfig{Journal: g.Journal, Attended: attended, OnScreen: attended, Evaluator: evaluator}))
}

func TestAPlateIsAnsweredInAnyOrderOverSeveralDays(t *testing.T) {
	g := plateRig(t, plainProblem+"evaluator: {manual: true}\n", 7).start()
	g.reach(AwaitingReadings, 0)
	g.client.Send(AskPlate{4})
	monday := g.plateOf(1, 2, 3, 4)
	g.client.Send(answering(3, 9))
	g.logged("not on the plate")
	g.client.Send(answering(3))
	g.plateOf(1, 2, 4)
	g.stop()

	g.comeBack(true, nil)
	for i, row := range g.plateOf(1, 2, 4).Rows {
		if !slices.Equal(row.X, monday.Rows[i].X) {
			t.Errorf("row %d has become %v", row.ID, row.X)
		}
	}
	g.client.Send(WithdrawRows{IDs: []int{2}})
	g.client.Send(answering(4, 1))
	if s := g.reach(Paused, 3); len(s.Plate.Rows) != 3 || s.Plate.Open() != nil || s.Failed != 0 {
		t.Fatalf("the complete plate is %+v", s.Plate)
	}
	g.client.Send(Continue{})
	g.plateOf(5, 6, 7, 8)
	g.client.Send(answering(5, 6, 7, 8))
	g.reach(Finished, 7)
}

func TestAPlateIsChosenAgainAfterACorrection(t *testing.T) {
	g := plateRig(t, plainProblem+limit+"safe: false\nevaluator: {manual: true, plate: 2}\n", 9).start()
	g.plateOf(1, 2)
	slip := answering(1, 2)
	slip.Results[2].Readings["loss"] = 100
	g.client.Send(slip)
	g.reach(Paused, 2)
	g.client.Send(answering(2))
	g.logged("must be confirmed")
	g.client.Send(Confirmed{answering(2)})
	g.client.Send(Continue{})
	if g.plateOf(3, 4).Outdated || g.latest.Violations != 0 {
		t.Fatalf("got %v", g.latest)
	}
	g.client.Send(Correct{Index: 1, Readings: map[string]float64{"y": 5}})
	g.until("outdated", func(s *Snapshot) bool { return s.Plate.Outdated })
	g.client.Send(WithdrawRows{IDs: []int{3, 4}, Again: true})
	if g.plateOf(5, 6).Outdated || g.latest.Evaluations != 2 {
		t.Fatalf("got %v", g.latest)
	}
}

func TestTheBudgetKeepsRoomForAPlateThatIsLeftOpen(t *testing.T) {
	g := plateRig(t, plainProblem+"evaluator: {manual: true, plate: 3}\n", 5).start()
	g.plateOf(1, 2, 3)
	g.stop()
	g.comeBack(true, g)
	g.client.Send(Continue{})
	if s := g.reach(Finished, 2); s.Plate == nil || s.Plate.Size != 0 || !slices.Equal(s.Plate.Open(), []int{1, 2, 3}) {
		t.Fatalf("the screen has %+v", s.Plate)
	}
	g.stop()
	if r, err := record.Load(g.Journal); err != nil || r.Evaluations+len(r.Open()) != 5 {
		t.Fatal(r.Evaluations, r.Open(), err)
	}
	g.comeBack(true, nil)
	g.plateOf(1, 2, 3)
}

func TestAPlateIsRefusedWhereStepsHaveAnOrder(t *testing.T) {
	g := plateRig(t, walkProblem+"evaluator: {manual: true}\n", 5).start()
	g.client.Send(AskPlate{4})
	g.logged("have no order")
	if s := g.reach(AwaitingReadings, 0); s.Plate != nil || s.Next == nil {
		t.Errorf("got %v", s)
	}
}
