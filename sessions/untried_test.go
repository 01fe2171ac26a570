package sessions

import (
	"context"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

const choiceProblem = "variables: {x: {values: [a, b, c], start: a}}\nobjectives: {y: maximize}\n" + limit

// newChoiceRig runs the real method. The later choices read higher.
func newChoiceRig(t *testing.T, attended bool) *rig {
	g := newRig(t, choiceProblem, 30)
	g.choose, g.Attended = nil, attended
	g.onMeasure = func(_ context.Context, _ int, result *objectives.Result) { result.Readings["loss"] = 1 }
	return g.start()
}

func TestAnUntriedChoiceIsOfferedOnceAndSentOnlyWhenConfirmed(t *testing.T) {
	g := newChoiceRig(t, true)
	offered := func(x float64) *Snapshot {
		return g.until("the offer", func(s *Snapshot) bool { return s.Next != nil && s.Next.Unsafe && s.Next.X[0] == x })
	}
	g.client.Send(Reject{offered(1).Next.ID})
	id := offered(2).Next.ID
	g.client.Send(Approve{ID: id})
	if s := g.until("the question", func(s *Snapshot) bool { return s.Next != nil && s.Next.Confirming }); s.Present[0] != 0 {
		t.Fatalf("the knob moved before it was confirmed: %v", s)
	}
	g.client.Send(ConfirmUnsafe{id})
	s := g.until("the end", func(s *Snapshot) bool { return s.State == Finished })
	if !slices.Equal(s.Best.X, engine.Point{2}) || slices.Contains(g.sent, 1) {
		t.Errorf("sent %v, and ended as %v", g.sent, s)
	}
}

func TestAHeadlessRunTriesNoUntriedChoice(t *testing.T) {
	g := newChoiceRig(t, false)
	if _, err := g.run.Wait(); err != nil || slices.Max(g.sent) != 0 {
		t.Errorf("sent %v: %v", g.sent, err)
	}
}
